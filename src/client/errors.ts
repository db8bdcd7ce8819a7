/** The service, or something in front of it, gave an answer other than the one asked for. It never holds the key. */
export class LockwardError extends Error {
  override readonly name: string = 'LockwardError';

  constructor(
    /** The HTTP status, or null where no reply arrived. */
    readonly status: number | null,
    /** What is wrong, in the service's words. */
    readonly detail: string,
  ) {
    super(status === null ? detail : `${detail} (${status})`);
  }
}

/** No reply in time, or a 502, 503 or 504. It is the only error that `whenUnavailable` applies to. */
export class LockwardUnavailableError extends LockwardError {
  override readonly name: string = 'LockwardUnavailableError';
}
