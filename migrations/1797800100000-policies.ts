import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Policies1797800100000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // json, not jsonb: the order in which rules are written breaks ties between their refusals.
    await runner.query(`
      CREATE TABLE lockward.server_configs (
        server text COLLATE "C" PRIMARY KEY,
        document json NOT NULL,
        compiled json NOT NULL
      );
      CREATE TABLE lockward.policies (
        name text COLLATE "C" PRIMARY KEY,
        document json NOT NULL,
        compiled json NOT NULL
      )`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE lockward.policies, lockward.server_configs');
  }
}
