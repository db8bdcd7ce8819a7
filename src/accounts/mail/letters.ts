import { CODE_SECONDS, TOKEN_SECONDS } from '../account/tokens';
import { inWords } from '../disclosure/refusals';

/** In ASCII, and with no text from a request: a stranger can have some of these sent to any address. */
export interface Letter {
  readonly subject: string;
  readonly text: string;
  /** After this long it is no use, and is no longer sent. */
  readonly seconds: number;
}

const NOTICE_SECONDS = 86_400;

const letter = (subject: string, seconds: number, ...paragraphs: string[]): Letter => ({
  subject,
  seconds,
  text: `${paragraphs.join('\n\n')}\n`,
});

export const verificationLetter = (link: string): Letter =>
  letter(
    'Verify your email address',
    TOKEN_SECONDS.verification,
    'Open this link to verify your address and finish signing up:',
    link,
    `It works once, within ${inWords(TOKEN_SECONDS.verification)}.`,
    'If you did not sign up, do not use it: somebody else chose the password.',
  );

export const resetLetter = (link: string): Letter =>
  letter(
    'Reset your password',
    TOKEN_SECONDS.reset,
    'Open this link to choose a new password:',
    link,
    `It works once, within ${inWords(TOKEN_SECONDS.reset)}. If you did not ask for it, ignore this mail.`,
  );

export const codeLetter = (code: string): Letter =>
  letter(
    'Your login code',
    CODE_SECONDS,
    `Your code is ${code}`,
    `It works once, within ${inWords(CODE_SECONDS)}.`,
    'If you are not logging in, somebody knows your password. Change it now.',
  );

export const ALREADY_REGISTERED = letter(
  'You already have an account',
  NOTICE_SECONDS,
  'Somebody tried to sign up with this address, which already has an account.\nNothing has changed.',
  'If that was you, log in, or ask for a password reset.',
);

const NOTICES = {
  password: ['Your password was changed', 'Your password was changed, and all your sessions were ended.'],
  reset: [
    'Your password was changed',
    'Your password was reset, and all your sessions were ended. Any application\npasswords and recovery answers were removed.',
  ],
  factors: ['Your second factors were changed', 'The second factors of your account were changed.'],
  questions: ['Your recovery questions were changed', 'The questions that recover your account were changed.'],
  appPassword: ['An application password was created', 'Your account has a new application password.'],
} as const;

export function noticeOf(change: keyof typeof NOTICES): Letter {
  const [subject, text] = NOTICES[change];
  return letter(
    subject,
    NOTICE_SECONDS,
    text,
    'If you did not expect this, reset your password and tell your administrator.',
  );
}
