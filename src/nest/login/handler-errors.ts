import { isObservable, tap } from 'rxjs';

type Handler = (...args: unknown[]) => unknown;

const thrownByHandlers = new WeakSet<object>();

/** An interceptor gets the errors of pipes and of the handler alike, but only the handler may have checked a secret. */
export function markingErrors(handler: Handler): Handler {
  function marking(this: unknown, ...args: unknown[]): unknown {
    try {
      const result = handler.apply(this, args);
      return result instanceof Promise ? result.then(watch, rethrow) : watch(result);
    } catch (error) {
      return rethrow(error);
    }
  }
  // Nest keeps what earlier decorators have said on the function itself.
  for (const key of Reflect.getOwnMetadataKeys(handler)) {
    Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, handler), marking);
  }
  return Object.defineProperty(marking, 'name', { value: handler.name });
}

export function isFromHandler(error: object): boolean {
  return thrownByHandlers.has(error);
}

function watch(result: unknown): unknown {
  return isObservable(result) ? result.pipe(tap({ error: mark })) : result;
}

function mark(error: unknown): void {
  if (typeof error === 'object' && error !== null) thrownByHandlers.add(error);
}

function rethrow(error: unknown): never {
  mark(error);
  throw error;
}
