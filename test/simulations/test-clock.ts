import { createTestDatabase, type ThrowAway } from '../../src/testing/test-database';
import { sql } from '../support/http';

/**
 * A database whose `clock_timestamp()` stands still until a test moves it. It starts far in the future, so the
 * sweepers, which go by `now()`, never find anything due.
 */
export async function databaseWithClock(): Promise<ThrowAway> {
  const database = await createTestDatabase();
  await sql(
    database.url,
    `CREATE SCHEMA test_clock;
     CREATE TABLE test_clock.elapsed AS SELECT 0::bigint AS milliseconds;
     CREATE FUNCTION test_clock.clock_timestamp() RETURNS timestamptz LANGUAGE sql AS
       $$ SELECT timestamptz '2200-01-01Z' + milliseconds * interval '1 millisecond' FROM test_clock.elapsed $$;
     DO $$ BEGIN
       EXECUTE format('ALTER DATABASE %I SET search_path = public, test_clock, pg_catalog', current_database());
     END $$`,
  );
  return database;
}

export const SET_CLOCK = 'UPDATE test_clock.elapsed SET milliseconds = $1';
