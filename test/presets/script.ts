/** A step, and the part of its answer that matters. */
export type Row = [step: object, expected: object];

export interface Script {
  readonly name: string;
  readonly settings?: object;
  readonly rows: Row[];
}

const step =
  (outcome: string) =>
  (at: number, expected: object, fields: object = {}): Row => [
    { at, usercode: 'ann', address: '192.0.2.1', outcome, ...fields },
    expected,
  ];

export const wrong = step('failure');
export const right = step('success');
export const unlock = (at: number, unlocked = true): Row => [{ at, unlock: 'ann' }, { unlocked }];
export const times = (count: number, row: (index: number) => Row) => Array.from({ length: count }, (_, i) => row(i));

/** The secret was checked, and nothing stands in the way of the next try. */
export const free = { decision: 'allow', locked: false, retryAfterSeconds: null };
export const checked = { decision: 'allow' };
export const counted = (failures: number) => ({ ...free, failures });
export const locks = (retryAfterSeconds: number | null) => ({ decision: 'allow', locked: true, retryAfterSeconds });
export const waits = (retryAfterSeconds: number) => ({ decision: 'allow', locked: false, retryAfterSeconds });
export const refused = (retryAfterSeconds: number | null, detector = 'user', reason = 'locked') => ({
  decision: 'deny',
  reason,
  detector,
  retryAfterSeconds,
});

export const DAY = 86_400;
export const from = (index: number) => ({ address: `198.18.${index >> 8}.${index & 255}` });
export const by = (authenticator: string) => ({ authenticator });
