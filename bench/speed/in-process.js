// A child process that makes failing logins by calling one contender directly, each time that its parent asks.
const { USERCODES } = require('./rig');

const CALLERS = 64;

async function open(name) {
  if (name === 'baseline') return require('./baseline').createLimiter(process.env.DATABASE_URL);
  const { startLockward, SYSTEM } = require('../../dist/src');
  const { Attempts } = require('../../dist/src/attempts');
  const { app, stop } = await startLockward();
  const attempts = app.get(Attempts);
  return {
    ask: (request) => attempts.ask(request, SYSTEM),
    report: (id, outcome) => attempts.report(id, outcome, SYSTEM),
    stop,
  };
}

async function load(contender, seconds) {
  const start = performance.now();
  const latencies = [];
  let serial = 0;
  const timed = async (call) => {
    const before = performance.now();
    const reply = await call();
    latencies.push(performance.now() - before);
    return reply;
  };
  const caller = async () => {
    // At most four failures for each usercode, so that none is locked.
    while (performance.now() - start < seconds * 1000 && serial < 4 * USERCODES) {
      const n = (++serial * 7919) % USERCODES;
      const { attemptId } = await timed(() =>
        contender.ask({ usercode: `user${n}`, address: `198.18.${n >> 8}.${n & 255}` }),
      );
      await timed(() => contender.report(attemptId, 'failure'));
    }
  };
  await Promise.all(Array.from({ length: CALLERS }, caller));
  const rate = serial / ((performance.now() - start) / 1000);
  latencies.sort((a, b) => a - b);
  return { rate, p50: latencies[latencies.length >> 1], p99: latencies[Math.floor(latencies.length * 0.99)] };
}

void open(process.argv[2]).then((contender) => {
  process.on('message', async ({ seconds }) => process.send(await load(contender, seconds)));
  process.on('disconnect', () => contender.stop());
  process.send('ready');
});
