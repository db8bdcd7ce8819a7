// Lockward against the baseline.
const { fork } = require('node:child_process');
const { once } = require('node:events');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { describe, printTable, turnAbout } = require('./figures');
const { clearCounts } = require('./rig');

const SECONDS = 6;
/** How long a caller takes to check a password, between its two calls. */
const CHECK_MS = 50;

const row = (workload, { first, second, ratio }) => [workload, ratio, describe(first), describe(second)];

async function compare(rig) {
  const servers = [await rig.start('lockward'), await rig.start('baseline')];
  const race = (options, before) =>
    turnAbout(
      ...servers.map((server) => async () => (await before?.(server), server.load({ seconds: SECONDS, ...options }))),
    );

  for (const server of servers) await server.load({ failEvery: 10, seconds: 2 * SECONDS });
  const rows = [row('1 login in 10 fails', await race({ failEvery: 10 }))];
  const alone = row('one caller alone', await race({ failEvery: 10, connections: 1, seconds: 2 }));
  rows.push(
    row('every login fails', await race({ failEvery: 1 }, ({ name, databaseUrl }) => clearCounts(name, databaseUrl))),
  );
  const checked = [await guessesChecked(servers[0]), await guessesChecked(servers[1])];
  for (const server of servers) await server.stop();

  rows.push(row('every login fails, in process', await inProcess(rig)), alone);
  rows.push(['guesses checked, of 64 at once at limit 5', '', ...checked]);
  printTable(['workload', 'ratio of logins a second', 'Lockward', 'baseline'], rows);
}

async function guessesChecked(server) {
  const guess = async () => {
    const { attemptId } = await server.call('/v1/attempts', { usercode: 'target', address: '192.0.2.1' });
    if (!attemptId) return false;
    await sleep(CHECK_MS);
    await server.call(`/v1/attempts/${attemptId}/outcome`, { outcome: 'failure' });
    return true;
  };
  return (await Promise.all(Array.from({ length: 64 }, guess))).filter(Boolean).length;
}

async function inProcess(rig) {
  const children = [];
  const contender = async (name) => {
    const env = await rig.environment();
    const child = fork(join(__dirname, 'in-process.js'), [name], { env });
    children.push(child);
    await once(child, 'message');
    const measure = async () => {
      await clearCounts(name, env.DATABASE_URL);
      child.send({ seconds: SECONDS });
      return (await once(child, 'message'))[0];
    };
    await measure();
    return measure;
  };
  try {
    return await turnAbout(await contender('lockward'), await contender('baseline'));
  } finally {
    await Promise.all(children.map((child) => (child.disconnect(), once(child, 'exit'))));
  }
}

module.exports = { compare };
