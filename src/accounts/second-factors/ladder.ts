/** Kinds of credential, weakest first, in Kanidm's order. */
export const LADDER = [
  'password',
  'generated-password',
  'passkey',
  'totp-and-password',
  'passkey-and-password',
  'verified-passkey',
  'verified-passkey-and-password',
] as const;
export type Credential = (typeof LADDER)[number];

export function needsPasskey(credential: Credential): boolean {
  return credential.includes('passkey');
}

export function meets(credential: Credential, minimum: Credential): boolean {
  return LADDER.indexOf(credential) >= LADDER.indexOf(minimum);
}

export function strictest(credentials: readonly Credential[]): Credential {
  return LADDER.findLast((credential) => credentials.includes(credential)) ?? 'password';
}
