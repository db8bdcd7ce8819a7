import { Injectable } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { Chores, Database, Revision, type Statement } from '../../platform';
import { ServerConfigs } from '../../policies';
import { TYPES, WALK_INDEXES, type TypeSpan } from './audit-search';

const AT_ONCE = 2000;

// It waits for no row, so instances share the work and never deadlock with a batch that adds to a tally.
const DELETE_OLD: Statement = {
  name: 'audit.delete-old',
  text: `WITH deleted AS (
           DELETE FROM lockward.audit_entries WHERE ctid = ANY (ARRAY(
             SELECT old.ctid FROM unnest($1::text[]) AS types (type), LATERAL (
               SELECT ctid FROM lockward.audit_entries
               WHERE type = types.type AND at <= now() - make_interval(secs => $2::float8 * 86400)
               ORDER BY at LIMIT ${AT_ONCE} FOR UPDATE SKIP LOCKED) AS old
             LIMIT ${AT_ONCE}))
           RETURNING 1)
         SELECT count(*)::int AS count FROM deleted`,
};

/** Deletes the entries that are older than `auditRetentionDays`. Nothing else deletes one. */
@Injectable()
export class AuditRetention {
  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly serverConfigs: ServerConfigs,
    private readonly chores: Chores,
  ) {}

  @Interval(3000)
  run(): Promise<void> {
    return this.chores.run('delete old audit entries', () => this.deleteSome());
  }

  private deleteSome(): Promise<boolean> {
    return this.database.transaction(async (transaction) => {
      await this.revision.refresh(transaction);
      const days = this.serverConfigs.baseline().settings.auditRetentionDays;
      if (days === 0) return false;
      const [, spans] = await Promise.all([transaction.query(WALK_INDEXES), transaction.query<TypeSpan>(TYPES)]);
      const [deleted] = await transaction.query<{ count: number }>(DELETE_OLD, [spans.map(({ type }) => type), days]);
      return deleted?.count === AT_ONCE;
    });
  }
}
