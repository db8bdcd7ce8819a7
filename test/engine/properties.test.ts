import fc from 'fast-check';
import { CHOICES, MAX_ENTRIES, type Reservation, type Rule } from '../../src/engine';
import { oneRule } from './one-rule';

const seeded = { seed: 5, numRuns: 300 };

const seconds = fc.integer({ min: 1, max: 50 });
const anyRule: fc.Arbitrary<Partial<Rule>> = fc.record({
  limit: fc.integer({ min: 1, max: 8 }),
  lockOn: fc.constantFrom(...CHOICES.lockOn),
  window: fc.constantFrom(...CHOICES.window),
  windowSeconds: seconds,
  lockSeconds: fc.oneof(seconds, fc.constantFrom('untilUnlocked' as const, 'window' as const)),
  backoff: fc.constantFrom(...CHOICES.backoff),
  tiers: fc.constantFrom(null, null, [
    { at: 2, seconds: 5 },
    { at: 6, seconds: 9 },
  ]),
  delaySeconds: fc.option(fc.array(fc.nat(3), { maxLength: 5 })),
  hardLimit: fc.option(fc.integer({ min: 1, max: 12 })),
  afterLock: fc.constantFrom(...CHOICES.afterLock),
  whileLocked: fc.constantFrom(...CHOICES.whileLocked),
  onSuccess: fc.constantFrom(...CHOICES.onSuccess),
});
const history = fc.array(fc.tuple(fc.nat(20), fc.constantFrom('failure', 'failure', 'success', 'cancelled')), {
  maxLength: 30,
});

function after(rule: Partial<Rule>, steps: [number, string][]) {
  const engine = oneRule(rule);
  let now = 0;
  for (const [gap, outcome] of steps) {
    engine.at((now += gap));
    const admission = engine.ask();
    if (admission.kind === 'admitted') engine.report(admission.reservations, outcome);
  }
  return engine;
}

it('checks exactly as many guesses at once as it would one after another', () => {
  fc.assert(
    fc.property(anyRule, history, (rule, steps) => {
      const [serial, parallel] = [after(rule, steps), after(rule, steps)];
      let inTurn = 0;
      for (let next = serial.ask(); next.kind === 'admitted'; next = serial.ask()) {
        serial.report(next.reservations, 'failure');
        inTurn++;
      }
      const open: (readonly Reservation[])[] = [];
      for (let next = parallel.ask(); next.kind === 'admitted'; next = parallel.ask()) open.push(next.reservations);
      for (const reservations of open) parallel.report(reservations, 'failure');
      expect(open.length).toBe(inTurn);
      expect(parallel.ask().kind).toBe('refused');
    }),
    seeded,
  );
});

it('never lifts or shortens a live lock, and gives back every reservation, in whatever order outcomes come', () => {
  const moves = fc.array(
    fc.tuple(fc.nat(3), fc.constantFrom('ask', 'ask', 'failure', 'success', 'cancelled'), fc.nat()),
    { maxLength: 80 },
  );
  fc.assert(
    fc.property(anyRule, moves, (rule, steps) => {
      const engine = oneRule(rule);
      const lockEnd = () => engine.counters().map(({ lock }) => (lock ? (lock.until ?? Infinity) : 0))[0] ?? 0;
      const open: (readonly Reservation[])[] = [];
      let now = 0;
      for (const [gap, move, pick] of steps) {
        engine.at((now += gap));
        const before = lockEnd();
        if (move === 'ask') {
          const admission = engine.ask();
          if (admission.kind === 'admitted') open.push(admission.reservations);
          if (before > 0) expect(admission.kind).toBe('refused');
        } else {
          // With nothing open, this is an outcome that nobody asked for.
          engine.report(open.splice(pick % (open.length || 1), 1)[0] ?? [], move);
        }
        expect(lockEnd()).toBeGreaterThanOrEqual(before);
        expect(engine.counters()[0]?.reserved ?? 0).toBe(open.length);
      }
    }),
    seeded,
  );
});

it('comes to the same state whether or not anybody looks in between', () => {
  fc.assert(
    fc.property(anyRule, history, fc.nat(200), (rule, steps, pause) => {
      const [watched, alone] = [after(rule, steps), after(rule, steps)];
      const end = watched.ledger.now / 1000 + pause;
      for (let now = end - pause; now <= end; now++) {
        watched.at(now);
        watched.counters();
      }
      alone.at(end);
      expect([alone.count(), alone.standing()]).toEqual([watched.count(), watched.standing()]);
    }),
    seeded,
  );
});

it('bounds a counter by merging entries, and never counts too few', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(3), { minLength: 700, maxLength: 700 }), (gaps) => {
      const engine = oneRule({ window: 'sliding', windowSeconds: 600 });
      const times: number[] = [];
      for (const gap of gaps) {
        times.push((times.at(-1) ?? 0) + gap);
        engine.at(times.at(-1)!);
        engine.report([], 'failure', { address: `host-${times.length}` });
      }
      const within = (length: number) => times.filter((at) => at + length > times.at(-1)!).length;
      expect(engine.counters()[0]!.failures.length).toBeLessThanOrEqual(MAX_ENTRIES);
      expect(engine.count()).toBeGreaterThanOrEqual(within(600));
      expect(engine.count()).toBeLessThanOrEqual(within(612));
    }),
    { ...seeded, numRuns: 10 },
  );
});
