import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Accesscodes1797800210000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE lockward.accesscode_entries (
        usercode text COLLATE "C" NOT NULL,
        accesscode text COLLATE "C" NOT NULL,
        kind text NOT NULL CHECK (kind IN ('logon', 'violation')),
        "limit" integer NOT NULL,
        chosen boolean NOT NULL DEFAULT false,
        counting boolean NOT NULL DEFAULT false,
        suspension json,
        touched_at timestamptz(3) NOT NULL DEFAULT now(),
        PRIMARY KEY (usercode, accesscode, kind)
      );
      CREATE INDEX accesscode_entries_idle ON lockward.accesscode_entries (touched_at)
        WHERE NOT chosen AND suspension IS NULL;
      CREATE INDEX accesscode_entries_chosen ON lockward.accesscode_entries (usercode, accesscode) WHERE chosen`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE lockward.accesscode_entries');
  }
}
