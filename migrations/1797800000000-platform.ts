import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Platform1797800000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE lockward.revision (
        single boolean PRIMARY KEY DEFAULT true CHECK (single),
        number bigint NOT NULL
      );
      INSERT INTO lockward.revision (number) VALUES (0);

      CREATE TABLE lockward.api_keys (
        id uuid PRIMARY KEY,
        name text NOT NULL,
        role text NOT NULL CHECK (role IN ('client', 'auditor', 'helpdesk', 'admin')),
        hash text NOT NULL,
        from_variable boolean NOT NULL,
        created_at timestamptz(3) NOT NULL DEFAULT now(),
        revoked_at timestamptz(3)
      );
      CREATE UNIQUE INDEX api_keys_live ON lockward.api_keys (hash) WHERE revoked_at IS NULL;

      CREATE TABLE lockward.keyring (
        id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        purpose text,
        material bytea NOT NULL,
        wrapped boolean NOT NULL,
        drops_older boolean NOT NULL,
        created_at timestamptz(3) NOT NULL DEFAULT now()
      );
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE lockward.keyring, lockward.api_keys, lockward.revision');
  }
}
