import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Accounts1797800500000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE lockward.accounts (
        id uuid PRIMARY KEY,
        email text COLLATE "C" NOT NULL UNIQUE,
        kind text NOT NULL DEFAULT 'person' CHECK (kind IN ('person', 'device')),
        first_name text,
        last_name text,
        roles text[] NOT NULL DEFAULT '{}',
        enabled boolean NOT NULL DEFAULT true,
        email_verified boolean NOT NULL DEFAULT false,
        signed_up boolean NOT NULL DEFAULT false,
        password_hash text,
        epoch integer NOT NULL DEFAULT 0,
        totp_secret text,
        totp_pending text,
        totp_step integer NOT NULL DEFAULT 0,
        mailed_codes boolean NOT NULL DEFAULT false,
        recovery_codes text[] NOT NULL DEFAULT '{}',
        recovery_questions text[] NOT NULL DEFAULT '{}',
        recovery_hash text,
        helpdesk_questions text[] NOT NULL DEFAULT '{}',
        helpdesk_hash text,
        created_at timestamptz(3) NOT NULL DEFAULT now()
      );
      CREATE INDEX accounts_unverified ON lockward.accounts (created_at) WHERE signed_up AND NOT email_verified;
      CREATE SEQUENCE lockward.account_device_serials;

      CREATE TABLE lockward.account_tokens (
        hash text PRIMARY KEY,
        account_id uuid NOT NULL REFERENCES lockward.accounts ON DELETE CASCADE,
        purpose text NOT NULL CHECK (purpose IN ('verification', 'reset', 'challenge')),
        expires_at timestamptz(3) NOT NULL,
        code_hash text,
        code_expires_at timestamptz(3)
      );
      CREATE INDEX account_tokens_account ON lockward.account_tokens (account_id);
      CREATE INDEX account_tokens_expiry ON lockward.account_tokens (expires_at);

      CREATE TABLE lockward.account_app_passwords (
        id uuid PRIMARY KEY,
        account_id uuid NOT NULL REFERENCES lockward.accounts ON DELETE CASCADE,
        name text NOT NULL,
        hash text NOT NULL,
        created_at timestamptz(3) NOT NULL DEFAULT now(),
        expires_at timestamptz(3) NOT NULL,
        last_used_at timestamptz(3)
      );
      CREATE INDEX account_app_passwords_account ON lockward.account_app_passwords (account_id);
      CREATE INDEX account_app_passwords_expiry ON lockward.account_app_passwords (expires_at);

      CREATE TABLE lockward.account_sessions (
        id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        hash text NOT NULL UNIQUE,
        account_id uuid NOT NULL REFERENCES lockward.accounts ON DELETE CASCADE,
        app_password_id uuid REFERENCES lockward.account_app_passwords ON DELETE CASCADE,
        usercode text NOT NULL,
        credential text NOT NULL,
        address text NOT NULL,
        user_agent text,
        created_at timestamptz(3) NOT NULL DEFAULT now(),
        last_seen_at timestamptz(3) NOT NULL DEFAULT now(),
        expires_at timestamptz(3) NOT NULL,
        closes_at timestamptz(3) NOT NULL
      );
      CREATE INDEX account_sessions_account ON lockward.account_sessions (account_id, created_at);
      CREATE INDEX account_sessions_usercode ON lockward.account_sessions (usercode);
      CREATE INDEX account_sessions_expiry ON lockward.account_sessions (expires_at);
      CREATE INDEX account_sessions_app_password ON lockward.account_sessions (app_password_id)
        WHERE app_password_id IS NOT NULL;

      CREATE TABLE lockward.account_group_minimums (
        group_name text COLLATE "C" PRIMARY KEY,
        minimum_credential text NOT NULL
      );

      CREATE TABLE lockward.account_outbox (
        id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        sealed text NOT NULL,
        tries integer NOT NULL DEFAULT 0,
        due_at timestamptz(3) NOT NULL DEFAULT now(),
        expires_at timestamptz(3) NOT NULL
      );
      CREATE INDEX account_outbox_due ON lockward.account_outbox (due_at);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE lockward.account_outbox, lockward.account_group_minimums, lockward.account_sessions,
        lockward.account_app_passwords, lockward.account_tokens, lockward.accounts;
      DROP SEQUENCE lockward.account_device_serials;
    `);
  }
}
