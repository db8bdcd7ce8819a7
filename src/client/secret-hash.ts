const SHORTEST_KEY = 24;
/** With 24 bits, a new guess passes for one of three earlier ones about once in five million times. */
const BYTES = 3;

/**
 * A keyed, truncated hash, by which the service knows the same wrong password again. All instances of an application
 * need the same key, and the service must not have it.
 */
export async function secretHash(secret: string, key: string): Promise<string> {
  if (typeof secret !== 'string') throw new TypeError('secret must be a string');
  checkSecretHashKey(key);
  const encoder = new TextEncoder();
  const hmac = await crypto.subtle.importKey('raw', encoder.encode(key), { name: 'HMAC', hash: 'SHA-256' }, false, [
    'sign',
  ]);
  // As JSON, since UTF-8 would give all lone surrogates the same bytes, and so different guesses the same hash.
  const digest = await crypto.subtle.sign('HMAC', hmac, encoder.encode(JSON.stringify(secret)));
  return Array.from(new Uint8Array(digest, 0, BYTES), (byte) => byte.toString(16).padStart(2, '0')).join('');
}

export function checkSecretHashKey(key: unknown): asserts key is string {
  if (typeof key !== 'string' || key.length < SHORTEST_KEY) {
    throw new TypeError(`secretHashKey must have ${SHORTEST_KEY} characters or more`);
  }
}
