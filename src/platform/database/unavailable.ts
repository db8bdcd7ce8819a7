// Connection exceptions, a login that is refused, no resources, shutdown or cancellation, and I/O errors; then a
// read-only server, time-outs of a transaction and of a lock, a database that is gone, and a lost race.
const SQL_STATES = /^((08|28|53|57|58)[0-9A-Z]{3}|25006|25P03|25P04|55P03|3D000|40001|40P01)$/;

const READ_ONLY = '25006';
const DEADLOCK = '40P01';
const LOCK_TABLE_FULL = '53200';
const READ_TIMEOUT = 'Query read timeout';

const SOCKET_CODES = new Set([
  'EADDRNOTAVAIL',
  'EAI_AGAIN',
  'ECONNABORTED',
  'ECONNREFUSED',
  'ECONNRESET',
  'EHOSTDOWN',
  'EHOSTUNREACH',
  'ENETDOWN',
  'ENETUNREACH',
  'ENOTFOUND',
  'EPIPE',
  'ETIMEDOUT',
]);

// pg and TypeORM give these errors no code.
const MESSAGES = [
  'Connection terminated',
  READ_TIMEOUT,
  'timeout expired',
  'timeout exceeded when trying to connect',
  'Client has encountered a connection error',
  'Client was closed',
  'Cannot use a pool after calling end',
  'Query runner already released',
  'Driver not Connected',
];

/** Whether the database is away, slow or full, so that the same request may work later. */
export function isUnavailable(error: unknown): boolean {
  if (typeof error !== 'object' || error === null) return false;
  const { code, severity, syscall, message, driverError, cause, errors } = error as Record<string, unknown>;
  if (typeof code === 'string' && (SQL_STATES.test(code) || SOCKET_CODES.has(code))) return true;
  // The database is closed to new connections. Short of FATAL, the same code is the fault of a statement.
  if (code === '55000' && severity === 'FATAL') return true;
  if (syscall === 'connect') return true;
  if (typeof message === 'string' && MESSAGES.some((start) => message.startsWith(start))) return true;
  return isUnavailable(driverError) || isUnavailable(cause) || (Array.isArray(errors) && errors.some(isUnavailable));
}

/** Whether the transaction was rolled back for the locks that it took, so that a smaller one may work at once. */
export function isContention(error: unknown): boolean {
  const { code } = Object(error) as { code?: unknown };
  return code === DEADLOCK || code === LOCK_TABLE_FULL;
}

/** Whether the server is silent or a standby, as a former primary is. A new connection may lead to its successor. */
export function isWrongServer(error: unknown): boolean {
  const { code, message } = Object(error) as { code?: unknown; message?: unknown };
  return code === READ_ONLY || message === READ_TIMEOUT;
}

export function connectionLost(cause: unknown): Error {
  return new Error(`Connection terminated: ${reasonOf(cause)}`, { cause });
}

/** The cause of an error on one line. A refusal from several addresses at once has no message of its own. */
export function reasonOf(error: unknown): string {
  const { message, errors } = Object(error) as { message?: unknown; errors?: unknown };
  if (typeof message === 'string' && message !== '') return message.replace(/\s+/g, ' ');
  return Array.isArray(errors) ? errors.map(reasonOf).join(', ') : String(error);
}
