import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Webhooks1797800400000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // Deliveries have no foreign key: deleting a webhook would then fail the logins that are just writing to it.
    await runner.query(`
      CREATE TABLE lockward.webhooks (
        id uuid PRIMARY KEY,
        origin text NOT NULL,
        sealed_url text NOT NULL,
        sealed_secret text NOT NULL,
        sealed_previous_secret text,
        previous_secret_until timestamptz,
        types text[] NOT NULL,
        enabled boolean NOT NULL,
        created_at timestamptz(3) NOT NULL
      );

      CREATE TABLE lockward.webhook_deliveries (
        id uuid PRIMARY KEY,
        number bigint GENERATED ALWAYS AS IDENTITY,
        webhook_id uuid NOT NULL,
        type text NOT NULL,
        body text NOT NULL,
        state text NOT NULL DEFAULT 'pending' CHECK (state IN ('pending', 'delivered', 'failed')),
        tries integer NOT NULL DEFAULT 0,
        queued_at timestamptz NOT NULL DEFAULT now(),
        due_at timestamptz NOT NULL DEFAULT now(),
        expires_at timestamptz NOT NULL,
        last_tried_at timestamptz,
        last_status integer,
        last_error text
      ) WITH (autovacuum_vacuum_scale_factor = 0.05);
      CREATE INDEX webhook_deliveries_due ON lockward.webhook_deliveries (webhook_id, due_at) WHERE state = 'pending';
      CREATE INDEX webhook_deliveries_listed ON lockward.webhook_deliveries (webhook_id, state, number);
      CREATE INDEX webhook_deliveries_expiry ON lockward.webhook_deliveries (expires_at)`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE lockward.webhook_deliveries, lockward.webhooks');
  }
}
