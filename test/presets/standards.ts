import { by, checked, DAY, free, from, locks, refused, right, times, wrong, type Script } from './script';

const laptop = { device: 'laptop' };
const CLIENTS = [laptop, {}, from(9)];
const repeated = { secretHash: 'same' };

function meets(limit: number, lock: number | null): Script[] {
  const end = (index: number) => (index === limit - 1 ? { locked: true, retryAfterSeconds: lock } : checked);
  const at = (index: number) => (index + 1) * 2 * DAY;
  const spread = (name: string, fields: (index: number) => object): Script => ({
    name: `${limit} failures lock every client, ${name}`,
    rows: [
      right(0, free, laptop),
      ...times(limit, (i) => wrong(at(i), end(i), fields(i))),
      ...CLIENTS.map((client) => right(at(limit - 1), refused(lock), client)),
    ],
  });
  return [
    spread('however slowly they come from each kind of client', (i) => CLIENTS[i % 3] ?? {}),
    spread('whatever their authenticators', (i) => by(i % 2 ? 'password' : 'totp')),
    spread('even with the same wrong password', () => repeated),
    {
      name: `right passwords between them do not buy more than ${limit} TOTPs`,
      rows: Array.from({ length: limit }, (_, i) => [right(at(i), free), wrong(at(i), end(i), by('totp'))]).flat(),
    },
  ];
}

const strangers = (lock: number): Script => ({
  name: `a stranger's fifth failure locks for ${lock} s`,
  rows: [...times(4, (i) => wrong(0, free, from(i))), wrong(0, locks(lock), from(5))],
});

export const STANDARDS: Record<string, Script[]> = {
  'nist-800-63b': [...meets(100, null), strangers(60)],
  'pci-dss': [...meets(10, 1800), strangers(1800)],
  cis: [...meets(5, 900), strangers(900)],
};
