import { Injectable } from '@nestjs/common';
import type { Attempt, Rule } from '../../engine';
import { AddsDefaultRules, Detects, type DefaultRules, type Detector, type RulePatches } from '../../policies';

const HOUR = 3600;

const atMost = (limit: number, windowSeconds: number): Partial<Rule> => ({
  limit,
  window: 'sliding',
  windowSeconds,
  lockSeconds: 'window',
});

/** Using what a mail holds shows that its owner wanted it. */
const MAIL_OF_A_KIND: Partial<Rule> = {
  detector: 'accountMail',
  actions: ['send-token'],
  counts: 'attempts',
  clearedBy: ['use-token', 'email-otp'],
};

@Injectable()
@AddsDefaultRules()
class AccountRules implements DefaultRules {
  /** Most presets limit passwords only, and would leave mail, sign-ups and six-digit codes without any limit. */
  readonly outlastsPresets = true;

  readonly rules: RulePatches = {
    accountSignups: { detector: 'address', actions: ['signup'], counts: 'attempts', ...atMost(60, HOUR) },
    accountMailRequests: {
      detector: 'accountMailer',
      actions: ['send-token'],
      counts: 'attempts',
      ...atMost(200, HOUR),
    },
    accountMailCooldown: { ...MAIL_OF_A_KIND, ...atMost(1, 60) },
    accountMailVolume: { ...MAIL_OF_A_KIND, ...atMost(10, HOUR) },
    // Under the default rule `user`, strangers get about 35 tries a day, so they cannot fill this one against the owner.
    accountCodes: {
      detector: 'account',
      authenticators: ['totp', 'email-otp', 'recovery-code', 'recovery-answer'],
      separateBy: ['authenticator'],
      onSuccess: 'keep',
      ...atMost(100, 24 * HOUR),
    },
    accountHelpdesk: {
      detector: 'accountHelpdesk',
      limit: 5,
      window: 'lastFailure',
      windowSeconds: 24 * HOUR,
      backoff: 'exponential',
      maxLockSeconds: 24 * HOUR,
      afterLock: 'keep',
      // The key that it limits could otherwise lift it.
      adminUnlock: false,
    },
  };
}

/** A kind of mail with its destination, such as `reset|ann@example.com`. */
@Detects('accountMail')
class MailDetector implements Detector {
  subjectOf({ subjects }: Attempt): string | undefined {
    return subjects?.accountMail;
  }
}

/** The address that asks for one of our mails. Other applications' tokens are not ours to limit. */
@Detects('accountMailer')
class MailerDetector implements Detector {
  readonly allowedWith = 'address';

  subjectOf({ subjects, address }: Attempt): string | undefined {
    return subjects?.accountMail && address;
  }
}

/** The usercode, but only in attempts of this module. */
@Detects('account')
class AccountDetector implements Detector {
  readonly allowedWith = 'usercode';

  subjectOf({ subjects }: Attempt): string | undefined {
    return subjects?.account;
  }
}

/** The account that a caller to the help desk claims. */
@Detects('accountHelpdesk')
class HelpdeskDetector implements Detector {
  subjectOf({ subjects }: Attempt): string | undefined {
    return subjects?.accountHelpdesk;
  }
}

export const LIMITS = [AccountRules, MailDetector, MailerDetector, AccountDetector, HelpdeskDetector];
