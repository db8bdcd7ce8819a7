import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Attempts1797800110000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // The fill factor leaves room for updates that touch no index, which is what a clean login makes.
    // Times in `subjects` are milliseconds since the epoch, as they are in `state`.
    await runner.query(`
      CREATE TABLE lockward.subjects (
        key text COLLATE "C" PRIMARY KEY,
        detector text COLLATE "C" NOT NULL,
        state json NOT NULL,
        failed_at bigint,
        due_at bigint,
        locked boolean NOT NULL,
        forgettable boolean NOT NULL
      ) WITH (fillfactor = 70, autovacuum_vacuum_scale_factor = 0.05);
      CREATE INDEX subjects_failing ON lockward.subjects (detector, failed_at, key) WHERE failed_at IS NOT NULL;
      CREATE INDEX subjects_locked ON lockward.subjects (detector, failed_at, key) WHERE locked;
      CREATE INDEX subjects_due ON lockward.subjects (due_at) WHERE due_at IS NOT NULL;

      CREATE TABLE lockward.open_attempts (id uuid PRIMARY KEY, state json NOT NULL)
        WITH (vacuum_truncate = false);
      CREATE TABLE lockward.closed_attempts (id uuid PRIMARY KEY, state json NOT NULL)
        WITH (autovacuum_vacuum_scale_factor = 0.05)`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE lockward.closed_attempts, lockward.open_attempts, lockward.subjects');
  }
}
