import type { AttemptCalls, AttemptRequest, Decision, DenialReason, Outcome, OutcomeReply } from './attempt';
import { LockwardError, LockwardUnavailableError } from './errors';
import { checkSecretHashKey, secretHash } from './secret-hash';

export interface ProtectorOptions {
  /** `allow` checks secrets without any limit while the service is away. The default is `refuse`. */
  readonly whenUnavailable?: 'refuse' | 'allow';
  /** For `secretHash()`: 24 characters or more, and not the API key. */
  readonly secretHashKey?: string;
  /** Hears of each error that is not thrown: an outage, or an outcome that was not taken. The default warns on the console. */
  readonly onError?: (error: LockwardError) => void;
}

export interface CheckOptions<Value> {
  /** For a check that gives something other than a boolean, such as a user or null. */
  readonly succeeded?: (value: Value) => boolean;
  /** For a check that throws on a wrong secret. Any other error cancels the attempt and is thrown again. */
  readonly isWrongSecret?: (error: unknown) => boolean;
}

export interface Settled extends OutcomeReply {
  /** false: the service did not take the outcome, and the other fields are not its word. */
  readonly reported: boolean;
}

export interface Succeeded<Value> extends Settled {
  readonly ok: true;
  readonly outcome: 'success';
  readonly value: Value;
}

export interface Failed extends Settled {
  readonly ok: false;
  readonly outcome: 'failure';
}

/** The secret was not checked. */
export interface Refused {
  readonly ok: false;
  readonly outcome: 'refused';
  readonly reason: DenialReason | 'unavailable';
  readonly detector: string | null;
  readonly rule: string | null;
  readonly retryAfterSeconds: number | null;
}

export type ProtectResult<Value = true> = Succeeded<Value> | Failed | Refused;

/** Leave to check one secret. */
export interface Admission {
  readonly outcome: 'admitted';
  /** The policy wants a CAPTCHA solved first. */
  readonly captcha: boolean;
  readonly remaining: number | null;
  /** Reports the outcome. Only the first call does. */
  settle(outcome: Outcome): Promise<Settled>;
}

type Check<Value> = (admission: Pick<Admission, 'captcha' | 'remaining'>) => Value | PromiseLike<Value>;

const UNREPORTED: Settled = {
  reported: false,
  locked: false,
  retryAfterSeconds: null,
  remaining: null,
  captcha: false,
};

/** Wraps the check of a secret in the two attempt calls. */
export class Protector implements AttemptCalls {
  readonly #calls: AttemptCalls;
  readonly #options: ProtectorOptions;

  constructor(calls: AttemptCalls, { whenUnavailable = 'refuse', secretHashKey, onError }: ProtectorOptions) {
    if (!['refuse', 'allow'].includes(whenUnavailable)) throw new TypeError('whenUnavailable must be refuse or allow');
    if (secretHashKey !== undefined) checkSecretHashKey(secretHashKey);
    this.#calls = calls;
    this.#options = { whenUnavailable, secretHashKey, onError };
  }

  /** Asks, runs `check` only if allowed, and reports. Let the user in only where the result's `ok` is true. */
  protect<Value>(
    attempt: AttemptRequest,
    check: Check<Value>,
    options: CheckOptions<Value> & Required<Pick<CheckOptions<Value>, 'succeeded'>>,
  ): Promise<ProtectResult<Value>>;
  protect(
    attempt: AttemptRequest,
    check: Check<boolean | null | undefined>,
    options?: Pick<CheckOptions<never>, 'isWrongSecret'>,
  ): Promise<ProtectResult>;
  async protect<Value>(
    attempt: AttemptRequest,
    check: Check<Value>,
    { succeeded, isWrongSecret }: CheckOptions<Value> = {},
  ): Promise<ProtectResult<Value>> {
    if (typeof check !== 'function') throw new TypeError('check must be a function, so that it runs only if allowed');
    const admission = await this.admit(attempt);
    if (admission.outcome === 'refused') return admission;
    // Where our own caller's code goes wrong after the check has run, the guess still counts.
    let outcome: Outcome = 'failure';
    try {
      let value: Value;
      try {
        value = await check({ captcha: admission.captcha, remaining: admission.remaining });
      } catch (error) {
        if (isWrongSecret?.(error)) return { ...(await admission.settle('failure')), ok: false, outcome: 'failure' };
        outcome = 'cancelled';
        throw error;
      }
      return isSuccess(succeeded ? succeeded(value) : value)
        ? { ...(await admission.settle('success')), ok: true, outcome: 'success', value }
        : { ...(await admission.settle('failure')), ok: false, outcome: 'failure' };
    } catch (error) {
      await admission.settle(outcome).catch((lost: unknown) => {
        if (lost !== error && lost instanceof LockwardError) this.#tell(lost);
      });
      throw error;
    }
  }

  /** The first half of `protect`, for a check that does not fit in one function. */
  async admit(attempt: AttemptRequest): Promise<Admission | Refused> {
    let decision: Decision;
    try {
      decision = await this.ask(attempt);
    } catch (error) {
      if (!(error instanceof LockwardUnavailableError)) throw error;
      this.#tell(error);
      return this.#options.whenUnavailable === 'allow'
        ? { outcome: 'admitted', captcha: false, remaining: null, settle: () => Promise.resolve(UNREPORTED) }
        : { ok: false, outcome: 'refused', reason: 'unavailable', detector: null, rule: null, retryAfterSeconds: 1 };
    }
    if (decision.decision === 'deny') {
      const { reason, detector, rule, retryAfterSeconds } = decision;
      return { ok: false, outcome: 'refused', reason, detector, rule, retryAfterSeconds };
    }
    const { attemptId, captcha, remaining } = decision;
    let settled: Promise<Settled> | undefined;
    return {
      outcome: 'admitted',
      captcha,
      remaining,
      settle: (outcome) => (settled ??= this.#settle(attemptId, outcome)),
    };
  }

  /** The bare first call. It throws where the service is away. */
  ask(attempt: AttemptRequest): Promise<Decision> {
    return this.#calls.ask(attempt);
  }

  /** The bare second call. It throws where the outcome is not taken. */
  report(attemptId: string, outcome: Outcome): Promise<OutcomeReply> {
    return this.#calls.report(attemptId, outcome);
  }

  /** The value for an attempt's `secretHash`. It needs the option `secretHashKey`. */
  secretHash(secret: string): Promise<string> {
    return secretHash(secret, this.#options.secretHashKey ?? '');
  }

  /** An outcome that is lost, late (410) or second (409) cannot break a limit: the attempt held a reservation. */
  async #settle(attemptId: string, outcome: Outcome): Promise<Settled> {
    try {
      return { ...(await this.report(attemptId, outcome)), reported: true };
    } catch (error) {
      if (!(error instanceof LockwardError) || isMisconfiguration(error)) throw error;
      this.#tell(error);
      return UNREPORTED;
    }
  }

  #tell(error: LockwardError): void {
    try {
      if (this.#options.onError) this.#options.onError(error);
      else console.warn(`Lockward: ${error.message}`);
    } catch {
      // A broken logger must not decide a login.
    }
  }
}

/** A truthy value is not enough: `{ valid: false }` and a promise that was not awaited are truthy. */
function isSuccess(verdict: unknown): boolean {
  if (typeof verdict === 'boolean' || verdict == null) return verdict === true;
  throw new TypeError(
    `The check must give true or false, not a value of type ${typeof verdict}: see the option succeeded`,
  );
}

function isMisconfiguration({ status }: LockwardError): boolean {
  return status !== null && status < 500 && ![408, 409, 410, 429].includes(status);
}
