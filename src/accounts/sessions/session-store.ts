import type { Statement } from '../../platform';

const statement = (name: string, text: string): Statement => ({ name: `accounts.sessions.${name}`, text });

/** `closes_at` is when policy shuts the usercode out. Once that has passed, no later policy revives the session. */
const LIVE = 'expires_at > now() AND closes_at > now()';

export const INSERT = statement(
  'insert',
  `INSERT INTO lockward.account_sessions
      (hash, account_id, app_password_id, usercode, credential, address, user_agent, expires_at, closes_at)
    VALUES ($1, $2, $3, $4, $5, $6, $7, least(now() + make_interval(secs => $8), $9), to_timestamp($10::float8 / 1000))
    RETURNING id, least(expires_at, closes_at) AS "expiresAt"`,
);

export const HAS_APP_PASSWORD = statement(
  'has-app-password',
  'SELECT FROM lockward.account_app_passwords WHERE id = $1',
);

export const TRIM = statement(
  'trim',
  `DELETE FROM lockward.account_sessions WHERE id IN (
    SELECT id FROM lockward.account_sessions WHERE account_id = $1
    ORDER BY (${LIVE}) DESC, app_password_id IS NULL DESC, last_seen_at DESC OFFSET $2) AND id <> $3`,
);

export const TOUCH = statement(
  'touch',
  `UPDATE lockward.account_sessions SET last_seen_at = now(), address = $2, user_agent = $3 WHERE hash = $1 AND ${LIVE}
    RETURNING id AS "sessionId", account_id AS "accountId", credential, app_password_id AS "appPasswordId"`,
);

export const LIST = statement(
  'list',
  `SELECT id, credential, app_password_id AS "appPasswordId", address, user_agent AS "userAgent",
      created_at AS "createdAt", last_seen_at AS "lastSeenAt", least(expires_at, closes_at) AS "expiresAt",
      id IS NOT DISTINCT FROM $2 AS current
    FROM lockward.account_sessions
    WHERE account_id = $1 AND ${LIVE} AND ($3::timestamptz IS NULL OR (created_at, id) < ($3, $4))
    ORDER BY created_at DESC, id DESC LIMIT $5`,
);

export const END = statement(
  'end',
  `WITH ended AS (
      DELETE FROM lockward.account_sessions WHERE account_id = $1 AND id = coalesce($2, id) AND id IS DISTINCT FROM $3
      RETURNING id, expires_at, closes_at)
    SELECT id FROM ended WHERE ${LIVE}`,
);

export const PROMOTE = statement(
  'promote',
  `UPDATE lockward.account_sessions SET credential = $2, expires_at = created_at + make_interval(secs => $3)
    WHERE id = $1 RETURNING id`,
);

export const DEMOTE = statement(
  'demote',
  'UPDATE lockward.account_sessions SET credential = $2 WHERE account_id = $1 AND app_password_id IS NULL',
);
