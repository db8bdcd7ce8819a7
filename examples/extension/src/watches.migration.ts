import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CampusWatches1797900000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE lockward.campus_watches (
        usercode text PRIMARY KEY,
        reason text NOT NULL,
        locks integer NOT NULL DEFAULT 0
      )`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE lockward.campus_watches');
  }
}
