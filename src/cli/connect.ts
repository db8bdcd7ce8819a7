import { type AdminApi, LockwardClient, LockwardUnavailableError } from '../client';
import { UsageError } from './exit';

export const DEFAULT_URL = 'http://127.0.0.1:3000';

/** The key is never an argument, which other users of the machine and the shell's history would see. */
export function connect(): AdminApi {
  const [url = '', key = ''] = [process.env.LOCKWARD_URL?.trim(), process.env.LOCKWARD_KEY?.trim()];
  if (key === '') throw new UsageError('LOCKWARD_KEY is not set: give it an API key');
  try {
    return new LockwardClient({ url: url || DEFAULT_URL, key, timeoutSeconds: 30, fetch: fetchFromLockward }).admin;
  } catch (error) {
    throw new UsageError((error as Error).message.replace(/^url|^key/, (name) => `LOCKWARD_${name.toUpperCase()}`));
  }
}

/** Another program on that port, or a proxy's own page, must not pass for an answer or a refusal. */
async function fetchFromLockward(url: string, init: RequestInit): Promise<Response> {
  const response = await fetch(url, init);
  const expected = response.ok ? /^(application\/json|text\/csv)\b/ : /^application\/problem\+json\b/;
  if (response.status === 204 || expected.test(response.headers.get('content-type') ?? '')) return response;
  await response.body?.cancel();
  throw new LockwardUnavailableError(
    response.status,
    `The reply of ${new URL(url).origin} does not come from Lockward`,
  );
}
