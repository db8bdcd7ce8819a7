import {
  EventBus,
  Revision,
  SYSTEM,
  type Actor,
  type Cached,
  type Session,
  type Statement,
  type Transaction,
} from '../platform';
import { PolicyChanged, SourceOfPolicy, type Advice, type PolicyQuery, type PolicySource } from '../policies';
import { SurgeEnded, SurgeStarted } from './events';
import { storedSettings, type SurgeSettings } from './surge.dto';

export interface Surge {
  readonly settings: SurgeSettings;
  /** null while there is no surge. */
  readonly startedAt: Date | null;
}

const READ: Statement = { name: 'surge.read', text: 'SELECT settings, started_at AS "startedAt" FROM lockward.surge' };
const CONFIGURE: Statement = { name: 'surge.configure', text: 'UPDATE lockward.surge SET settings = $1' };
const TURN: Statement = {
  name: 'surge.turn',
  text: `UPDATE lockward.surge SET started_at = CASE WHEN started_at IS NULL THEN statement_timestamp() END
         RETURNING statement_timestamp()::timestamptz(3) AS at`,
};

const DEFAULTS = storedSettings({});
const CHALLENGE: Advice = { challengeUnfamiliar: true };

/** The settings, and whether there is a surge. Attempts get both from the cache and ask the database nothing. */
@SourceOfPolicy()
export class SurgeState implements PolicySource {
  private readonly cached: Cached<Surge>;

  constructor(
    private readonly revision: Revision,
    private readonly events: EventBus,
  ) {
    this.cached = revision.cache<Surge>({ settings: DEFAULTS, startedAt: null }, (session) => this.read(session));
  }

  advise(queries: readonly PolicyQuery[]): (Advice | undefined)[] {
    const { settings, startedAt } = this.cached.value;
    return queries.map(() => (settings.enabled && startedAt ? CHALLENGE : undefined));
  }

  async read(session: Session): Promise<Surge> {
    const [row] = await session.query<{ settings: SurgeSettings | null; startedAt: Date | null }>(READ);
    return { settings: row?.settings ?? DEFAULTS, startedAt: row?.startedAt ?? null };
  }

  async configure(transaction: Transaction, after: SurgeSettings, actor: Actor): Promise<void> {
    await this.revision.bump(transaction);
    const { settings: before } = await this.read(transaction);
    await transaction.query(CONFIGURE, [after]);
    await this.events.publish(
      transaction,
      PolicyChanged.unlessSame(actor, { kind: 'surge', name: null, before, after }),
    );
  }

  /** Starts a surge, or ends the one there is. `surge` must have been read after `Revision.bump`. */
  async turn(transaction: Transaction, { settings, startedAt }: Surge, failures: number): Promise<void> {
    const [{ at }] = (await transaction.query(TURN)) as [{ at: Date }];
    const { threshold, windowSeconds } = settings;
    const details = { failures, windowSeconds, threshold, startedAt: (startedAt ?? at).toISOString() };
    const Event = startedAt ? SurgeEnded : SurgeStarted;
    await this.events.publish(transaction, [new Event({ actor: SYSTEM, at, details })]);
  }
}
