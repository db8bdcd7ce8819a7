import type { ApiKey, KeyDescription } from './operations';
import { Listing } from './resources';

export class Keys extends Listing<ApiKey> {
  /** The only time that the key is shown. */
  create(body: KeyDescription): Promise<ApiKey & { key: string }> {
    return this.transport.call('POST', this.path, { body });
  }

  get(id: string): Promise<ApiKey> {
    return this.transport.call('GET', this.pathOf(id));
  }

  async delete(id: string): Promise<void> {
    await this.transport.call('DELETE', this.pathOf(id));
  }
}
