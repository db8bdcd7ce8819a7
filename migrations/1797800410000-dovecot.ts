import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Dovecot1797800410000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE lockward.dovecot_logins (
        attempt_id uuid PRIMARY KEY,
        try_hash bytea NOT NULL,
        name_hash bytea,
        joined boolean NOT NULL DEFAULT false,
        deadline timestamptz NOT NULL
      ) WITH (vacuum_truncate = false);
      CREATE INDEX dovecot_logins_try ON lockward.dovecot_logins (try_hash);
      CREATE INDEX dovecot_logins_name ON lockward.dovecot_logins (name_hash) WHERE name_hash IS NOT NULL`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE lockward.dovecot_logins');
  }
}
