import {
  type CallHandler,
  type ExecutionContext,
  HttpException,
  Inject,
  Injectable,
  type NestInterceptor,
} from '@nestjs/common';
import { REDIRECT_METADATA, RESPONSE_PASSTHROUGH_METADATA, ROUTE_ARGS_METADATA } from '@nestjs/common/constants.js';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js';
import { catchError, concatMap, type Observable, takeLast } from 'rxjs';
import { LockwardService } from '../lockward.service';
import { OpenLogin } from './open-login';
import { disguiseOf } from './refusal';
import type { LoginResponse } from './route';
import { outcomeOfError } from './verdict';

/** Reports what the pipes and the handler came to, before the reply leaves. */
@Injectable()
export class LoginInterceptor implements NestInterceptor {
  /** Injected so that an application without LockwardModule does not start. */
  @Inject(LockwardService) protected readonly lockward!: LockwardService;

  intercept(context: ExecutionContext, next: CallHandler<unknown>): Observable<unknown> {
    const login = OpenLogin.of(context.switchToHttp().getRequest());
    const response = context.switchToHttp().getResponse<LoginResponse>();
    const redirects = Reflect.hasMetadata(REDIRECT_METADATA, context.getHandler());
    login.handlerReplies = repliesItself(context, login.route.method);
    return next.handle().pipe(
      // Nest replies with the last value, and an error may follow the first.
      takeLast(1),
      catchError((error: unknown) => fail(login, error)),
      concatMap(async (result) => {
        // A handler with @Res() may return long before it has checked anything.
        if (!login.handlerReplies) await login.conclude(result, redirects ? 302 : response.statusCode);
        return result;
      }),
    );
  }
}

async function fail(login: OpenLogin, error: unknown): Promise<never> {
  login.handlerReplies = false;
  const outcome = outcomeOfError(error);
  if (outcome) await login.settle(outcome);
  const disguise = outcome === 'failure' ? disguiseOf(login.route) : undefined;
  throw error instanceof HttpException && error.getStatus() === disguise?.getStatus() ? disguise : error;
}

function repliesItself(context: ExecutionContext, method: string | symbol): boolean {
  const read = (key: string): unknown => Reflect.getMetadata(key, context.getClass(), method);
  const takesResponse = Object.keys(read(ROUTE_ARGS_METADATA) ?? {}).some((key) =>
    [RouteParamtypes.RESPONSE, RouteParamtypes.NEXT].some((type) => key.startsWith(`${type}:`)),
  );
  return takesResponse && !read(RESPONSE_PASSTHROUGH_METADATA);
}
