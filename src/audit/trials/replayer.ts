import { Injectable } from '@nestjs/common';
import { setImmediate } from 'node:timers/promises';
import { Referee } from '../../attempts';
import { Database, Problem, requireName } from '../../platform';
import {
  ALL_SERVERS,
  effectivePolicy,
  PolicyReader,
  PolicyResolver,
  review,
  ServerConfigs,
  type Advice,
  type Baseline,
} from '../../policies';
import { AuditLog } from '../log/audit-log';
import type { AuditEntry } from '../log/audit.dto';
import { periodOf } from '../log/period';
import { attemptOf, Replay, REPLAYED_TYPES } from './replay';
import type { ReplayReport, ReplayRequest } from './trials.dto';

interface Candidate {
  readonly baseline: (server?: string) => Baseline;
  readonly userTier: Advice;
  readonly warnings: string[];
}

const MOST_ENTRIES = 100_000;
/** Live attempts get a turn after this many entries. */
const ENTRIES_A_TURN = 100;

const CAVEATS = [
  'Attempts that were refused at the time have no outcome and are left out, so a looser policy would have seen more failures than these.',
  'Attempts that the log settings left out, or that retention has deleted, are missing. Without its successes, a replay locks too many.',
  'Counters start empty. Usercodes have the policies that they have today, and no suspension or validity dates.',
  'A repeated password is known only where a rule forgave it at the time.',
  'Everybody is taken to have done the same, though a person who is refused would have waited or called.',
];

/** Replays the audit log under a policy that is not stored. It changes nothing. */
@Injectable()
export class Replayer {
  private running = false;

  constructor(
    private readonly database: Database,
    private readonly log: AuditLog,
    private readonly serverConfigs: ServerConfigs,
    private readonly reader: PolicyReader,
    private readonly resolver: PolicyResolver,
    private readonly referee: Referee,
  ) {}

  /** One at a time on an instance, since each holds its counters in memory. */
  async run(request: ReplayRequest): Promise<ReplayReport> {
    const { from, to } = periodOf(request, 7);
    const candidate = await this.candidateOf(request);
    if (this.running) throw new Problem(429, 'Another replay is running', { 'retry-after': 5 });
    this.running = true;
    try {
      const replay = new Replay(this.referee);
      const filter = { from, to, types: REPLAYED_TYPES, oldestFirst: true };
      let cutAt: Date | undefined;
      for await (const { items, next } of this.log.pages(filter, MOST_ENTRIES)) {
        await this.play(replay, items, candidate);
        cutAt = next === null ? undefined : items.at(-1)?.at;
      }
      const { warnings } = candidate;
      return { from, to: cutAt ?? to, truncated: cutAt !== undefined, ...replay.result(), warnings, caveats: CAVEATS };
    } finally {
      this.running = false;
    }
  }

  private async play(replay: Replay, entries: readonly AuditEntry[], { baseline, userTier }: Candidate): Promise<void> {
    const attempts = entries.map(attemptOf);
    const advice = await this.database.transaction((transaction) => this.resolver.advise(transaction, attempts));
    for (const [index, entry] of entries.entries()) {
      const { server, usercode } = attempts[index] ?? {};
      const tier = usercode === undefined ? [] : [userTier, ...(advice[index] ?? [])];
      // Today's suspension says nothing about the past, and whatever has an outcome was not suspended then.
      replay.take(entry, { ...effectivePolicy(baseline(server), usercode, tier), closures: [] });
      if (index % ENTRIES_A_TURN === 0) await setImmediate();
    }
  }

  private async candidateOf({ config, userPolicy, ...request }: ReplayRequest): Promise<Candidate> {
    const server = request.server == null ? ALL_SERVERS : requireName(request.server, 'server');
    const { baselines, warnings } = await this.serverConfigs.preview(this.database, server, config, 'config.');
    const baseline = (name = ALL_SERVERS): Baseline =>
      baselines.get(name) ?? baselines.get(ALL_SERVERS) ?? this.serverConfigs.defaults;
    const layers = userPolicy ? [this.reader.read(userPolicy, 'userPolicy.')] : [];
    for (const layer of layers) warnings.push(...review(layer, baseline(server).resolved, 'user', 'userPolicy.'));
    return { baseline, userTier: { layers }, warnings };
  }
}
