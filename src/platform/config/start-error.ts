/** Ends the start with its message as the only line, and exit code 1. The message must hold no secret. */
export class StartError extends Error {
  override readonly name = 'StartError';
}
