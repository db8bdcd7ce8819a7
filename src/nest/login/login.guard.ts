import { BadRequestException, type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { HEADERS_METADATA } from '@nestjs/common/constants.js';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Admission, type AttemptRequest, LockwardError, type Refused } from '../../client';
import { LockwardService } from '../lockward.service';
import { type LockwardModuleOptions, MODULE_OPTIONS_TOKEN } from '../options';
import { DeviceCookie } from './device-cookie';
import { secretOf, usercodeOf } from './fields';
import { OpenLogin } from './open-login';
import { disguiseOf, LoginRefusedException } from './refusal';
import { LOGIN_ROUTE, type LoginRequest, type LoginResponse, type LoginRoute, rawOf } from './route';

const LONGEST_USER_AGENT = 512;
const LONGEST_PAUSE_MS = 2000;

/** Asks before a route with `@ProtectLogin` runs, and leaves every other route alone. */
@Injectable()
export class LoginGuard implements CanActivate {
  private readonly cookie: DeviceCookie | undefined;
  private readonly server: string | undefined;
  /** How long each route's latest failure took, which a hidden refusal takes too. */
  private readonly failureMs = new WeakMap<LoginRoute, number>();

  constructor(
    private readonly lockward: LockwardService,
    @Inject(MODULE_OPTIONS_TOKEN) { deviceCookie, server }: LockwardModuleOptions,
  ) {
    this.cookie = deviceCookie === false ? undefined : new DeviceCookie(deviceCookie);
    this.server = server;
  }

  canActivate(context: ExecutionContext): true | Promise<true> {
    const route = Reflect.getMetadata(LOGIN_ROUTE, context.getHandler()) as LoginRoute | undefined;
    return route ? this.open(context, route) : true;
  }

  private async open(context: ExecutionContext, route: LoginRoute): Promise<true> {
    if (context.getType() !== 'http') throw new Error('@ProtectLogin is for HTTP routes: use LockwardService.protect');
    const request = context.switchToHttp().getRequest<LoginRequest>();
    const response = context.switchToHttp().getResponse<LoginResponse>();
    if (route.hideLocks) setRouteHeaders(context, response);

    const usercode = usercodeOf(request, route.usercode);
    const admission = await this.admit(await this.attemptOf(request, usercode, route));
    if (admission.outcome === 'refused') return this.refuse(admission, route, response);

    const admittedAt = performance.now();
    OpenLogin.open(admission, route, request, response, (outcome, { deviceToken }) => {
      if (outcome === 'failure') this.failureMs.set(route, performance.now() - admittedAt);
      if (deviceToken && !rawOf(response).headersSent) this.cookie?.write(request, response, usercode, deviceToken);
    });
    return true;
  }

  private async attemptOf(request: LoginRequest, usercode: string, route: LoginRoute): Promise<AttemptRequest> {
    const secret = route.secret === undefined ? undefined : secretOf(request, route.secret);
    return {
      address: request.ip,
      userAgent: request.headers['user-agent']?.slice(0, LONGEST_USER_AGENT),
      server: this.server,
      deviceToken: this.cookie?.read(request, usercode),
      secretHash: secret && (await this.lockward.secretHash(secret)),
      ...(typeof route.attempt === 'function' ? await route.attempt(request) : route.attempt),
      usercode,
    };
  }

  private async admit(attempt: AttemptRequest): Promise<Admission | Refused> {
    try {
      return await this.lockward.admit(attempt);
    } catch (error) {
      if (!(error instanceof LockwardError)) throw error;
      // These two come from the request. Any other is the application's fault, and a 500.
      if (error.status === 413) throw new BadRequestException('The login is too long');
      if (error.status === 400 && error.detail.startsWith('address ')) throw new BadRequestException(error.detail);
      throw error;
    }
  }

  private async refuse(refusal: Refused, route: LoginRoute, response: LoginResponse): Promise<never> {
    const disguise = refusal.reason === 'unavailable' ? undefined : disguiseOf(route);
    if (disguise) {
      await sleep(Math.min(this.failureMs.get(route) ?? 0, LONGEST_PAUSE_MS));
      throw disguise;
    }
    if (refusal.retryAfterSeconds !== null) response.header('Retry-After', String(refusal.retryAfterSeconds));
    throw new LoginRefusedException(refusal);
  }
}

/** Nest sets those of `@Header` only after the guards, so their absence would give a hidden refusal away. */
function setRouteHeaders(context: ExecutionContext, response: LoginResponse): void {
  const headers = Reflect.getMetadata(HEADERS_METADATA, context.getHandler()) as
    { name: string; value: string | (() => string) }[] | undefined;
  for (const { name, value } of headers ?? []) response.header(name, typeof value === 'function' ? value() : value);
}
