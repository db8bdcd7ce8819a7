// How much longer each route takes for a name that has an account than for one that has none. The traffic is synthetic.
import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import argon2 from '@node-rs/argon2';
import bcrypt from '@node-rs/bcrypt';
import pg from 'pg';
import testing from '../../dist/src/testing/index.js';

const pairs = Number(parseArgs({ options: { pairs: { type: 'string', default: '100' } } }).values.pairs);
if (!Number.isInteger(pairs) || pairs < 10 || pairs > 900) throw new Error('--pairs must be from 10 to 900');

const WARM_UP = 4;
const PASSWORD = 'meadow-sunset-bicycle-thunder';
const wrong = { password: 'not-the-password' };
const answers = [{ question: 'first-dish', answer: 'soup' }];

const CASES = [
  { label: '`login`', path: 'login', body: wrong, status: 401 },
  {
    label: '`login`, imported SHA-384',
    path: 'login',
    body: wrong,
    status: 401,
    account: { passwordHash: createHash('sha384').update(PASSWORD).digest('hex') },
  },
  {
    label: '`login`, imported bcrypt, cost 10',
    path: 'login',
    body: wrong,
    status: 401,
    account: { passwordHash: bcrypt.hashSync(PASSWORD, 10) },
  },
  { label: '`login`, suspended', path: 'login', body: wrong, status: 401, suspended: true },
  { path: 'login/app-password', body: wrong, status: 401 },
  { path: 'recover', body: { answers }, status: 401 },
  { path: 'register', body: { password: PASSWORD }, status: 200 },
  { path: 'forgot-password', status: 200 },
  { path: 'resend-verification', status: 200, account: { emailVerified: false } },
];

let serial = 0;
const freshEmail = () => `user-${++serial}@example.com`;
/** Every request has a name and an address of its own, so that no limit answers in the route's place. */
const freshAddress = () => `198.${18 + ((++serial >> 16) & 1)}.${(serial >> 8) & 255}.${serial & 255}`;

async function call(method, url, body, headers, status) {
  const options = { method, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(body) };
  const started = performance.now();
  const reply = await fetch(url, options);
  const text = await reply.text();
  if (reply.status !== status) throw new Error(`${url} answered ${reply.status} ${text}`);
  return performance.now() - started;
}

async function createAccounts({ url, adminKey, databaseUrl }, { account, suspended }) {
  const admin = (method, path, body) =>
    call(method, `${url}/v1/admin/${path}`, body, { authorization: `Bearer ${adminKey}` }, 200);
  const emails = Array.from({ length: WARM_UP + pairs }, freshEmail);
  await admin('POST', 'imports/accounts', { accounts: emails.map((email) => ({ email, ...account })) });
  for (const email of suspended ? emails : []) {
    await admin('PUT', `usercodes/${email}`, { attributes: { SUSPENDED: true, SUSPENDEDCODE: 1 } });
  }
  // No route stores a hash of the service's own kind without computing it, which would take most of the run.
  const hash = await argon2.hash(PASSWORD, { memoryCost: 19_456, timeCost: 2, parallelism: 1 });
  const database = new pg.Client(databaseUrl);
  await database.connect();
  await database.query(
    'UPDATE lockward.accounts SET password_hash = $1, recovery_hash = $1 WHERE password_hash IS NULL',
    [hash],
  );
  await database.end();
  return emails;
}

/** Pairs of one known and one unknown name, one request at a time, with either going first equally often. */
async function measure(service, theCase) {
  const { path, body, status } = theCase;
  const time = (email) =>
    call('POST', `${service.url}/api/auth/${path}`, { email, ...body }, { 'x-forwarded-for': freshAddress() }, status);
  const samples = [];
  for (const [index, email] of (await createAccounts(service, theCase)).entries()) {
    const early = index % 2 === 0 ? await time(email) : undefined;
    const unknown = await time(freshEmail());
    samples.push({ unknown, difference: (early ?? (await time(email))) - unknown });
  }
  return summarise(samples.slice(WARM_UP));
}

/** The median difference, with the 95% interval that the sign test gives it. */
function summarise(samples) {
  const sorted = (field) => samples.map((sample) => sample[field]).sort((a, b) => a - b);
  const median = (values) => (values[(pairs - 1) >> 1] + values[pairs >> 1]) / 2;
  const signed = (value) => `${value < 0 ? '' : '+'}${value.toFixed(1)}`;
  const differences = sorted('difference');
  const rank = Math.max(0, Math.floor(pairs / 2 - 0.98 * Math.sqrt(pairs)) - 1);
  const interval = `${signed(differences[rank])} to ${signed(differences[pairs - 1 - rank])}`;
  return `${median(sorted('unknown')).toFixed(0)} | ${signed(median(differences))} (${interval})`;
}

async function run(env) {
  const folder = mkdtempSync(join(tmpdir(), 'lockward-bench-'));
  const service = await testing.startTestService({
    env: { LOCKWARD_ACCOUNTS: 'on', LOCKWARD_TRUSTED_PROXIES: '127.0.0.1', LOCKWARD_MAIL_DIR: folder, ...env },
  });
  try {
    const cells = [];
    for (const theCase of CASES) cells.push(await measure(service, theCase));
    return cells;
  } finally {
    await service.stop();
    rmSync(folder, { recursive: true });
  }
}

console.log(`${pairs} pairs a row, in ms. ${cpus().length} x ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}\n`);
const usual = await run({});
const bare = await run({ LOCKWARD_REPLY_FLOOR_MS: '0' });
console.log('| route | unknown name | known minus unknown | unknown name, no floor | known minus unknown, no floor |');
console.log('| --- | --- | --- | --- | --- |');
CASES.forEach(({ label, path }, index) =>
  console.log(`| ${label ?? `\`${path}\``} | ${usual[index]} | ${bare[index]} |`),
);
