import { Injectable } from '@nestjs/common';
import { Checkpoint } from '../disclosure/checkpoint';
import type { Visitor } from '../http/visitor';
import { Hasher } from '../passwords/hasher';
import type { Login } from './sessions';
import type { WithPassword } from './sessions.dto';

/** A change of credentials asks for the password again. A stolen session gets no more guesses than a login would. */
@Injectable()
export class CurrentPassword {
  constructor(
    private readonly checkpoint: Checkpoint,
    private readonly hasher: Hasher,
  ) {}

  async require({ account, sessionId }: Login, { password, deviceToken }: WithPassword, by: Visitor): Promise<void> {
    await this.checkpoint.pass({
      by,
      attempt: { usercode: account.email, authenticator: 'password', session: sessionId, deviceToken },
      verify: async () => ((await this.hasher.verify(account.passwordHash, password)) ? account : null),
      wrong: [403, 'Current password is wrong'],
    });
  }
}
