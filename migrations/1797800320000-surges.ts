import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Surges1797800320000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE lockward.surge (
        only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
        settings json,
        started_at timestamptz(3)
      );
      INSERT INTO lockward.surge DEFAULT VALUES;
      CREATE TABLE lockward.surge_counts (second bigint PRIMARY KEY, failures integer NOT NULL)`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE lockward.surge_counts, lockward.surge');
  }
}
