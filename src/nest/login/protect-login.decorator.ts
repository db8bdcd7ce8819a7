import { createParamDecorator, type ExecutionContext, SetMetadata, UseInterceptors } from '@nestjs/common';
import { markingErrors } from './handler-errors';
import { LoginInterceptor } from './login.interceptor';
import { type LoginAttempt, OpenLogin } from './open-login';
import { LOGIN_ROUTE, type LoginRequest, type ProtectLoginOptions } from './route';

/** Asks Lockward before any guard of this route runs, and reports how the request ended. */
export function ProtectLogin<Request = LoginRequest>(options: ProtectLoginOptions<Request> = {}): MethodDecorator {
  return (target, method, descriptor: PropertyDescriptor | undefined) => {
    if (!descriptor) throw new TypeError('@ProtectLogin belongs on a route, not on its controller');
    descriptor.value = markingErrors(descriptor.value as () => unknown);
    SetMetadata(LOGIN_ROUTE, { ...options, method })(target, method, descriptor);
    UseInterceptors(LoginInterceptor)(target, method, descriptor);
  };
}

/** The `LoginAttempt` of a route with `@ProtectLogin`. */
export const CurrentAttempt = createParamDecorator((_: unknown, context: ExecutionContext): LoginAttempt => {
  const login = OpenLogin.of(context.switchToHttp().getRequest());
  return { captcha: login.captcha, remaining: login.remaining, settle: (outcome) => login.settle(outcome) };
});
