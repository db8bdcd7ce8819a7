// Lockward on a large database against a tenth of it; then the large one's admin lists, storage and memory.
const { describe, median, printTable, turnAbout } = require('./figures');
const { fill } = require('./fill');
const { run } = require('./rig');

const LARGE = { counters: 1_000_000, entries: 10_000_000 };
const LOAD = { failEvery: 10, seconds: 6 };
const MINUTES = 10;

const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10) + 'T00:00:00Z';
const LISTS = [
  'locks',
  'locks?state=failing',
  'locks?state=failing&detector=session',
  'locks?q=user150x',
  'locks?state=failing&q=user151x',
  'locks?state=failing&q=77',
  'locks?state=failing&q=nobody',
  'audit',
  'audit?usercode=user150x',
  'audit?usercode=nobody',
  'audit?address=198.19.3.7',
  'audit?type=lock.started',
  'audit?type=attempt.failed&address=198.19.3.7',
  `audit?from=${daysAgo(60)}&to=${daysAgo(50)}`,
  'usercodes',
  'usercodes?q=nobody',
  'usercodes/user150x',
  'usercodes/user150x/diagnosis',
  'overview',
  'reports/log-only',
];

async function scale(rig) {
  const [large, small] = [await rig.start('lockward'), await rig.start('lockward')];
  await Promise.all([fill(large, LARGE), fill(small, { counters: LARGE.counters / 10, entries: LARGE.entries / 10 })]);
  for (const server of [large, small]) await server.load({ ...LOAD, seconds: 20 });
  const { first, second, ratio } = await turnAbout(
    () => large.load(LOAD),
    () => small.load(LOAD),
  );
  printTable(
    ['ratio of logins a second', '1,000,000 counters, 10,000,000 entries', 'a tenth of each'],
    [[ratio, describe(first), describe(second)]],
  );
  await small.stop();
  await firstPages(large);
  await longRun(large);
}

async function firstPages(server) {
  const rows = [];
  for (const path of LISTS) {
    const times = [];
    for (let round = 0; round < 5; round++) {
      const start = performance.now();
      await server.call(`/v1/admin/${path}`);
      times.push(performance.now() - start);
    }
    rows.push([path, times[0].toFixed(0), median(times).toFixed(0)]);
  }
  printTable(['first page of', 'first call, ms', 'median of 5, ms'], rows);
}

async function longRun(server) {
  const before = await sizes(server);
  const rows = [];
  let logins = 0;
  for (let minute = 1; minute <= MINUTES; minute++) {
    let most = 0;
    const watch = setInterval(async () => {
      const { stdout } = await run('ps', ['-o', 'rss=', '-p', `${server.pid}`]);
      most = Math.max(most, (stdout * 1024) / 1e6);
    }, 2000);
    const result = await server.load({ ...LOAD, seconds: 60 }).finally(() => clearInterval(watch));
    logins += result.logins;
    rows.push([minute, Math.round(result.rate), Math.round(most)]);
  }
  printTable(['minute', 'logins a second', 'highest resident memory, MB'], rows);

  const after = await sizes(server);
  printTable(
    ['with indexes', 'bytes added for each login', 'MB at the end'],
    Object.keys(after).map((name) => [
      name,
      Math.round((after[name] - before[name]) / logins),
      Math.round(after[name] / 1e6),
    ]),
  );
}

async function sizes(server) {
  const tables = ['audit_entries', 'closed_attempts', 'open_attempts', 'subjects'];
  const columns = tables.map((table) => `pg_total_relation_size('lockward.${table}')::float8 AS ${table}`);
  return (await server.sql(`SELECT ${columns}, (pg_current_wal_lsn() - '0/0')::float8 AS "write-ahead log"`))[0];
}

module.exports = { scale };
