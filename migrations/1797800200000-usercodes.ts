import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Usercodes1797800200000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // Usercodes and aliases share one primary key, so that neither can shadow the other.
    // The columns after `record` are derived from it.
    await runner.query(`
      CREATE TABLE lockward.affiliations (
        kind text NOT NULL CHECK (kind IN ('group', 'organization')),
        name text COLLATE "C" NOT NULL,
        policy text COLLATE "C" REFERENCES lockward.policies,
        PRIMARY KEY (kind, name)
      );
      CREATE TABLE lockward.usercodes (
        name text COLLATE "C" PRIMARY KEY,
        alias_of text COLLATE "C" REFERENCES lockward.usercodes ON DELETE CASCADE,
        record json,
        policy text COLLATE "C" REFERENCES lockward.policies,
        organization text COLLATE "C",
        groups text[],
        CHECK ((alias_of IS NULL) <> (record IS NULL))
      );
      CREATE INDEX usercodes_aliases ON lockward.usercodes (alias_of) WHERE alias_of IS NOT NULL;
      CREATE INDEX usercodes_policy ON lockward.usercodes (policy, name) WHERE policy IS NOT NULL;
      CREATE INDEX usercodes_organization ON lockward.usercodes (organization, name) WHERE organization IS NOT NULL;
      CREATE INDEX usercodes_groups ON lockward.usercodes USING gin (groups) WHERE groups IS NOT NULL`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE lockward.usercodes, lockward.affiliations');
  }
}
