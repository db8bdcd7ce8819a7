import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Activity1797800310000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // A row for each minute and one for each hour. `start` is in seconds since the epoch.
    await runner.query(`
      CREATE TABLE lockward.activity (
        seconds integer,
        start bigint,
        successes bigint NOT NULL,
        failures bigint NOT NULL,
        cancellations bigint NOT NULL,
        refusals bigint NOT NULL,
        locks bigint NOT NULL,
        PRIMARY KEY (seconds, start)
      )`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE lockward.activity');
  }
}
