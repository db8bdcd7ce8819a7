import { Logger } from '@nestjs/common';
import type { Admission, Outcome, Settled } from '../../client';
import { type LoginRequest, type LoginResponse, type LoginRoute, rawOf } from './route';
import { outcomeOfStatus, saysNo } from './verdict';

/** The attempt that `@ProtectLogin` has opened for a request. */
export interface LoginAttempt {
  /** The policy wants a CAPTCHA solved first. */
  readonly captcha: boolean;
  /** Failures left before the nearest lock. */
  readonly remaining: number | null;
  /** Reports the outcome yourself, and on success sets the device cookie. Only the first outcome counts. */
  settle(outcome: Outcome): Promise<Settled>;
}

type Listener = (outcome: Outcome, settled: Settled) => void;

const logger = new Logger('Lockward');
const logins = new WeakMap<LoginRequest, OpenLogin>();

/** Follows an admitted request until its outcome is known, wherever in Nest's pipeline that is. */
export class OpenLogin implements LoginAttempt {
  readonly captcha: boolean;
  readonly remaining: number | null;
  /** The guards have passed, nothing has been thrown, and the handler sends its own reply. */
  handlerReplies = false;
  private settled: Promise<Settled> | undefined;

  private constructor(
    private readonly admission: Admission,
    readonly route: LoginRoute,
    private readonly request: LoginRequest,
    private readonly response: LoginResponse,
    private readonly onSettled: Listener,
  ) {
    this.captcha = admission.captcha;
    this.remaining = admission.remaining;
  }

  static open(
    admission: Admission,
    route: LoginRoute,
    request: LoginRequest,
    response: LoginResponse,
    onSettled: Listener,
  ): void {
    const login = new OpenLogin(admission, route, request, response, onSettled);
    logins.set(request, login);
    login.watchReply();
  }

  static of(request: LoginRequest): OpenLogin {
    const login = logins.get(request);
    if (!login) throw new Error('No attempt is open: the route needs @ProtectLogin, and LockwardModule its guard');
    return login;
  }

  settle(outcome: Outcome): Promise<Settled> {
    return (this.settled ??= this.admission.settle(outcome).then((settled) => {
      this.onSettled(outcome, settled);
      return settled;
    }));
  }

  /** For a handler that threw nothing. */
  async conclude(result: unknown, status: number): Promise<void> {
    await (this.settled ?? this.settle(this.judge(result, status)));
  }

  private judge(result: unknown, status: number): Outcome {
    if (status >= 400) return outcomeOfStatus(status);
    if (this.route.succeeded) {
      try {
        return (this.route.succeeded(result, this.request) as unknown) === true ? 'success' : 'failure';
      } catch (error) {
        logger.error(`The option succeeded threw, so the attempt is a failure: ${String(error)}`);
        return 'failure';
      }
    }
    if (status < 300) return saysNo(result) ? 'failure' : 'success';
    logger.warn('A login that redirects counts as a failure, unless @ProtectLogin has the option succeeded');
    return 'failure';
  }

  /**
   * No interceptor sees what a guard throws, and a filter of ours would displace the host's. The event `finish` does not
   * come once the client has left, but `end` is still called.
   */
  private watchReply(): void {
    const raw = rawOf(this.response);
    const end = raw.end.bind(raw) as (...args: unknown[]) => typeof raw;
    raw.end = (...args: unknown[]): typeof raw => {
      if (!this.settled) {
        const status = raw.statusCode;
        const report = this.handlerReplies ? this.conclude(undefined, status) : this.settle(outcomeOfStatus(status));
        report.catch((error: unknown) => logger.error(`An outcome was not reported: ${String(error)}`));
      }
      return end(...args);
    };
  }
}
