import { Injectable } from '@nestjs/common';
import {
  ACTIONS,
  AUTHENTICATORS,
  isBuiltInDetector,
  subjectKey,
  type Attempt,
  type BoundRule,
  type Rule,
} from '../../engine';
import { badField, storableText } from '../../platform';
import { Detectors, type EffectivePolicy } from '../../policies';
import { readAttempt, type AttemptInput } from '../calls/read-attempt';
import { Hearing } from './hearing';

/** Well inside what one entry of a B-tree may hold. */
const MAX_SUBJECT_BYTES = 2000;

/** Brings a request, its policy and the detectors together. */
@Injectable()
export class Referee {
  private custom: readonly string[] | undefined;

  constructor(private readonly detectors: Detectors) {}

  /** Checks a request and makes it canonical. `path` is put before the field that an error names. */
  read(request: unknown, path = ''): AttemptInput {
    this.custom ??= [...this.detectors.all.keys()].filter((name) => !isBuiltInDetector(name));
    return readAttempt(request, this.custom, path);
  }

  /** An action that nobody knows is most likely a typo, which no rule would count. */
  checkAction({ action }: Attempt, { resolved }: EffectivePolicy, path = ''): void {
    if ((ACTIONS as readonly string[]).includes(action)) return;
    if ([...resolved.values()].some(({ rule }) => namesAction(rule, action))) return;
    throw badField(`${path}action`, `must be one of ${ACTIONS.join(', ')}, or one that a rule names`);
  }

  /** `secret` is what identifies a repeat of the same wrong secret. */
  hear(given: Attempt, policy: EffectivePolicy, secret = given.secret): Hearing {
    const attempt = { ...given, usercode: policy.usercode, secret };
    const { enforce, allow, block } = policy.settings;
    const names = [attempt.usercode, given.usercode, ...policy.aliases];
    const allowed = {
      usercode: allow.some((list) => names.some((name) => list.hasUsercode(name))),
      address: allow.some((list) => list.findAddress(attempt) !== undefined),
    };
    let blockedBy: string | undefined;
    for (const list of enforce ? block : []) {
      const address = list.findAddress(attempt);
      const usercode = names.find((name) => list.hasUsercode(name));
      if (address !== undefined) blockedBy ??= subjectKey('address', address);
      if (usercode !== undefined) blockedBy ??= subjectKey('user', usercode);
    }

    const rules: BoundRule[] = [];
    for (const [name, rule] of blockedBy === undefined ? policy.active : []) {
      const allowedWith = this.detectors.all.get(rule.detector)?.allowedWith;
      const subject = allowedWith && allowed[allowedWith] ? undefined : this.subjectOf(rule.detector, attempt);
      if (subject !== undefined) rules.push({ name, rule, subject });
    }
    return new Hearing(attempt, policy, rules, blockedBy, allowed.address);
  }

  /** The key of the subject that a detector finds in the attempt. */
  subjectOf(detector: string, attempt: Attempt): string | undefined {
    const subject = this.detectors.all.get(detector)?.subjectOf(attempt);
    if (!subject) return undefined;
    const storable = Buffer.byteLength(subject) <= MAX_SUBJECT_BYTES && !/[\0\p{Surrogate}]/u.test(subject);
    return subjectKey(detector, storable ? subject : storableText(subject));
  }
}

/** `clearedBy` holds authenticators too, which are no actions. */
function namesAction({ actions, clearedBy }: Rule, action: string): boolean {
  if (actions?.includes(action)) return true;
  return clearedBy !== null && clearedBy.includes(action) && !(AUTHENTICATORS as readonly string[]).includes(action);
}
