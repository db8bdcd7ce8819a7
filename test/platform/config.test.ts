import { readConfig } from '../../src/platform/config/config';
import { StartError } from '../../src/platform/config/start-error';

test('blank variables give the defaults', () => {
  expect(readConfig({ PORT: '', DATABASE_URL: ' ', LOCKWARD_ADMIN_KEY: '' })).toMatchObject({
    port: 3000,
    host: '127.0.0.1',
    databaseUrl: undefined,
    databaseTimeoutSeconds: 3,
    databasePool: 8,
    adminKey: undefined,
    accounts: false,
    logLevel: 'info',
  });
});

test('values from a file with Windows line ends are read like any others', () => {
  const env = { PORT: '8080\r', LOCKWARD_ACCOUNTS: 'ON\r', DATABASE_URL: 'postgresql://u@/db?host=/run/postgresql\r' };
  expect(readConfig(env)).toMatchObject({ port: 8080, accounts: true, databaseUrl: env.DATABASE_URL.trim(), env });
});

test.each([
  ['PORT', '80a'],
  ['PORT', '65536'],
  ['PORT', '1\n2'],
  ['DATABASE_URL', 'mysql://user:hunter2@localhost/db'],
  ['DATABASE_URL', 'postgres://user:hunter2@localhost:port/db'],
  ['LOCKWARD_ADMIN_KEY', 'hunter2'],
  ['LOCKWARD_ADMIN_KEY', 'hunter2 with spaces, and long enough'],
  ['LOCKWARD_SECRET', 'hunter2'],
  ['LOCKWARD_ACCOUNTS', 'yes'],
  ['LOCKWARD_LOG_LEVEL', 'loud'],
  ['LOCKWARD_DATABASE_POOL', '0'],
  ['LOCKWARD_DATABASE_TIMEOUT_SECONDS', '0'],
  ['LOCKWARD_DATABASE_TIMEOUT_SECONDS', 'Infinity'],
])('%s=%j is refused on one line that names it and shows no secret', (name, value) => {
  const read = () => readConfig({ [name]: value });
  expect(read).toThrow(StartError);
  expect(read).toThrow(new RegExp(`^${name} must (?!.*hunter2).*$`));
});
