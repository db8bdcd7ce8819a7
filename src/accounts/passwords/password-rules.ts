import { applyDecorators, Injectable } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { IsText } from '../../platform';
import { DetailedProblem } from '../http/error-bodies';
import { Gate } from './gate';
import { StrengthMeter } from './strength-meter';

const SHORTEST = 8;
const LONGEST = 1024;
const LEAST_SCORE = 2;
const MOST_WAITING = 64;

export interface Owner {
  readonly email: string;
  readonly firstName?: string | null;
  readonly lastName?: string | null;
}

/** A field that holds a password to be stored. `PasswordRules` judges the rest. */
export const NewPassword = (): PropertyDecorator =>
  applyDecorators(ApiProperty({ type: String, minLength: SHORTEST, maxLength: LONGEST }), IsText(LONGEST));

@Injectable()
export class PasswordRules {
  /** Anybody can have a password judged by signing up, so a flood of that must not hold up a reset or a change. */
  private readonly queues = { stranger: new Gate(1, MOST_WAITING), known: new Gate(1, MOST_WAITING) };

  constructor(private readonly meter: StrengthMeter) {}

  /** Rejects a weak password with a 400 that holds its score and feedback. */
  async require(password: string, owner: Owner, asker: 'stranger' | 'known' = 'known'): Promise<void> {
    const normal = password.normalize('NFKC');
    const { score, feedback } = await this.queues[asker].run(() => this.meter.measure(normal, wordsOf(owner)));
    const short = Math.min(Array.from(password).length, Array.from(normal).length) < SHORTEST;
    if (!short && score >= LEAST_SCORE) return;
    throw new DetailedProblem(400, 'Password is too weak', {
      score: Math.min(score, LEAST_SCORE - 1),
      feedback: {
        warning: short ? `Use at least ${SHORTEST} characters.` : (feedback.warning ?? 'This is easy to guess.'),
        suggestions: feedback.suggestions,
      },
    });
  }
}

function wordsOf({ email, firstName, lastName }: Owner): string[] {
  const [local = '', domain = ''] = email.split('@');
  const [first, last] = [firstName ?? '', lastName ?? ''];
  const phrases = [email, local, domain, `${first} ${last}`, `${last} ${first}`].map((phrase) =>
    phrase.normalize('NFKC').toLowerCase().trim(),
  );
  const words = phrases.flatMap((phrase) => {
    const parts = phrase.split(/[^\p{L}\p{N}]+/u);
    return [phrase, parts.join(''), ...parts];
  });
  return [...new Set(words)].filter((word) => word.length > 2);
}
