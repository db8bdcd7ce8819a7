import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { StartError } from './start-error';

export const CONFIG = Symbol('lockward.config');

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
const SHORTEST_SECRET = 24;

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Config {
  readonly port: number;
  readonly host: string;
  /** Absent until the embedded database, which stands in for it, has started. */
  readonly databaseUrl: string | undefined;
  readonly databaseTimeoutSeconds: number;
  readonly databasePool: number;
  readonly dataDir: string;
  readonly adminKey: string | undefined;
  readonly secret: string | undefined;
  readonly previousSecret: string | undefined;
  readonly accounts: boolean;
  readonly logLevel: (typeof LOG_LEVELS)[number];
  /** The raw variables, from which a feature module reads its own. */
  readonly env: Environment;
}

/** A blank variable is an absent one. Throws a StartError that names the first bad one. */
export function readConfig(env: Environment): Config {
  return {
    port: wholeNumber(env, 'PORT', 0, 65_535) ?? 3000,
    host: text(env, 'HOST') ?? '127.0.0.1',
    databaseUrl: databaseUrl(env),
    databaseTimeoutSeconds: seconds(env, 'LOCKWARD_DATABASE_TIMEOUT_SECONDS') ?? 3,
    databasePool: wholeNumber(env, 'LOCKWARD_DATABASE_POOL', 2, 1000) ?? 8,
    dataDir: resolve(text(env, 'LOCKWARD_DATA_DIR') ?? defaultDataDir(env)),
    adminKey: adminKey(env),
    secret: secret(env, 'LOCKWARD_SECRET'),
    previousSecret: secret(env, 'LOCKWARD_PREVIOUS_SECRET'),
    accounts: choice(env, 'LOCKWARD_ACCOUNTS', ['on', 'off']) === 'on',
    logLevel: choice(env, 'LOCKWARD_LOG_LEVEL', LOG_LEVELS) ?? 'info',
    env,
  };
}

function text(env: Environment, name: string): string | undefined {
  const value = env[name]?.trim();
  return value === '' ? undefined : value;
}

function wholeNumber(env: Environment, name: string, min: number, max: number): number | undefined {
  const value = text(env, name);
  if (value === undefined) return undefined;
  if (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
  throw new StartError(`${name} must be a whole number from ${min} to ${max}, not ${JSON.stringify(value)}`);
}

function seconds(env: Environment, name: string): number | undefined {
  const value = text(env, name);
  if (value === undefined) return undefined;
  if (/^\d*\.?\d+$/.test(value) && Number(value) >= 0.1 && Number(value) <= 3600) return Number(value);
  throw new StartError(`${name} must be a number of seconds from 0.1 to 3600, not ${JSON.stringify(value)}`);
}

function choice<Choice extends string>(env: Environment, name: string, choices: readonly Choice[]): Choice | undefined {
  const value = text(env, name);
  const chosen = choices.find((candidate) => candidate === value?.toLowerCase());
  if (value === undefined || chosen) return chosen;
  throw new StartError(`${name} must be one of ${choices.join(', ')}, not ${JSON.stringify(value)}`);
}

function secret(env: Environment, name: string): string | undefined {
  const value = text(env, name);
  if (value === undefined || value.length >= SHORTEST_SECRET) return value;
  throw new StartError(`${name} must have ${SHORTEST_SECRET} characters or more`);
}

function adminKey(env: Environment): string | undefined {
  const value = secret(env, 'LOCKWARD_ADMIN_KEY');
  if (value === undefined || /^[!-~]{1,512}$/.test(value)) return value;
  throw new StartError('LOCKWARD_ADMIN_KEY must be at most 512 ASCII characters without spaces, to fit in a header');
}

function databaseUrl(env: Environment): string | undefined {
  const value = text(env, 'DATABASE_URL');
  if (value === undefined) return undefined;
  // pg also takes a URL with a user and no host, for a socket, which the URL standard does not.
  if (/^postgres(ql)?:\/\//.test(value) && URL.canParse(value.replace('@/', '@localhost/'))) return value;
  throw new StartError('DATABASE_URL must look like postgres://user:password@host:5432/database, percent-encoded');
}

function defaultDataDir(env: Environment): string {
  if (process.getuid?.() === 0) return '/var/lib/lockward';
  return join(text(env, 'XDG_DATA_HOME') ?? join(homedir(), '.local', 'share'), 'lockward');
}
