import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Audit1797800300000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // Every index ends in the type and the time, so each filter is a merge of a few ranges that are already in order.
    // Those on names hold hashes, to be small, and start with the week: an insert then touches only the pages of this
    // week, and costs no more as the log grows.
    await runner.query(`
      CREATE TABLE lockward.audit_entries (
        id bigserial,
        at timestamptz(3) NOT NULL,
        week integer GENERATED ALWAYS AS (floor(date_part('epoch', at - timestamptz 'epoch') / 604800)) STORED,
        key_id uuid,
        type text COLLATE "C" NOT NULL,
        usercode text COLLATE "C",
        address text COLLATE "C",
        actor text NOT NULL,
        details json NOT NULL,
        tally text COLLATE "C",
        PRIMARY KEY (type, at, id)
      ) WITH (autovacuum_vacuum_scale_factor = 0.02, vacuum_truncate = false);
      CREATE INDEX audit_by_usercode ON lockward.audit_entries (week, hashtext(usercode), hashtext(type), at)
        WHERE usercode IS NOT NULL;
      CREATE INDEX audit_by_address ON lockward.audit_entries (week, hashtext(address), hashtext(type), at)
        WHERE address IS NOT NULL;
      CREATE INDEX audit_by_both ON lockward.audit_entries (week, hashtext(usercode || address), hashtext(type), at)
        WHERE usercode IS NOT NULL AND address IS NOT NULL;
      CREATE UNIQUE INDEX audit_tallies ON lockward.audit_entries (tally) WHERE tally IS NOT NULL`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE lockward.audit_entries');
  }
}
