// Fills a service's tables with copies of rows that it wrote itself, so that they have the real format and size.
const AUDIT_DAYS = 100;
const ROWS_AT_ONCE = 500_000;

/** One counter in 50 is locked, one usercode in 10 has a record, and one audit entry in 10 is a failure. */
async function fill(server, { counters, entries }) {
  await server.call('/v1/admin/servers/filler/config', { rules: { user: { lockSeconds: 86_400 } } }, 'PUT');
  await server.call('/v1/admin/usercodes/failing', { rules: { user: { limit: 6 } } }, 'PUT');
  for (const [usercode, outcome, times] of [
    ['failing', 'failure', 1],
    ['locked', 'failure', 5],
    ['good', 'success', 1],
  ]) {
    for (let time = 0; time < times; time++) {
      const { attemptId } = await server.call('/v1/attempts', { usercode, address: '192.0.2.1', server: 'filler' });
      await server.call(`/v1/attempts/${attemptId}/outcome`, { outcome });
    }
  }

  // The names sort in between those that the load uses.
  await server.sql(`
    INSERT INTO lockward.subjects (key, detector, state, failed_at, due_at, locked, forgettable)
    SELECT 'user:user' || n || 'x', detector, replace(state::text, '"' || model || '"', '"user' || n || 'x"')::json,
           failed_at - ${counters} + n, due_at + n, locked, forgettable
    FROM generate_series(1, ${counters}) AS n,
         LATERAL (SELECT CASE WHEN n % 50 = 0 THEN 'locked' ELSE 'failing' END AS model) AS choice
         JOIN lockward.subjects ON key = 'user:' || model;
    INSERT INTO lockward.usercodes (name, record)
    SELECT 'user' || n || 'x', record FROM generate_series(10, ${counters}, 10) AS n, lockward.usercodes WHERE name = 'failing'`);

  const models = await server.sql(
    `SELECT DISTINCT ON (type) type, details::text FROM lockward.audit_entries ORDER BY type`,
  );
  const details = (type) => `$$${models.find((model) => model.type === type).details}$$::json`;
  for (let first = 1; first <= entries; first += ROWS_AT_ONCE) {
    await server.sql(`
      INSERT INTO lockward.audit_entries (at, type, usercode, address, actor, key_id, details)
      SELECT now() - interval '${AUDIT_DAYS} days' * (1 - n::float8 / ${entries}),
             CASE WHEN n % 10 = 0 THEN 'attempt.failed' ELSE 'attempt.succeeded' END,
             'user' || who || 'x', '198.19.' || who / 256 % 256 || '.' || who % 256, 'admin', (SELECT id FROM lockward.api_keys),
             CASE WHEN n % 10 = 0 THEN ${details('attempt.failed')} ELSE ${details('attempt.succeeded')} END
      FROM generate_series(${first}::bigint, ${Math.min(entries, first + ROWS_AT_ONCE - 1)}) AS n,
           LATERAL (SELECT n * 7919 % ${counters - 1} + 1 AS who) AS choice`);
  }
  await server.sql('VACUUM ANALYZE');
  await server.sql('CHECKPOINT');
}

module.exports = { fill };
