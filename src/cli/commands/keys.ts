import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ApiKey, Role } from '../../client';
import { readConfig } from '../../platform/config/config';
import { connect } from '../connect';
import { define, notBlank } from '../define';
import { printList } from '../paging';
import { answer, type JsonOption, note } from '../terminal/output';
import type { Columns } from '../terminal/table';
import { time } from '../terminal/words';

const ROLES: readonly Role[] = ['client', 'auditor', 'helpdesk', 'admin'];

const COLUMNS: Columns<ApiKey> = {
  ID: ({ id }) => id,
  NAME: ({ name }) => name,
  ROLE: ({ role }) => role,
  CREATED: ({ createdAt }) => time(createdAt),
};

export function addKeys(program: Command): void {
  const keys = program.command('keys').description('list, create and revoke API keys, or replace a lost admin key');

  define(keys, 'list', 'list the live keys, oldest first', 'keys list').action((options: JsonOption) => {
    const admin = connect();
    return printList((page) => admin.keys.page(page), { ...options, all: true }, COLUMNS, 'There are no keys.');
  });

  define(keys, 'create', 'create a key, and print it this once', 'keys create webshop --role client')
    .argument('<name>', 'the actor in the audit log', keyName)
    .addOption(new Option('--role <role>', 'what the key may do').choices(ROLES).makeOptionMandatory())
    .action(async (name: string, { role, ...options }: JsonOption & { role: Role }) => {
      await show(await connect().keys.create({ name, role }), options);
    });

  define(
    keys,
    'revoke',
    'revoke a key, at once and on every instance',
    'keys revoke 0b9f6c1e-5a0d-4c58-9d57-3f1c2a7e8b40',
  )
    .argument('<id>', 'as "lockward keys list" shows it', notBlank)
    .action(async (id: string, options: JsonOption) => {
      await connect().keys.delete(id);
      await answer(options, { revoked: true }, () => [`Revoked the key ${id}.`]);
    });

  define(keys, 'recover', 'create an admin key without having one, through the database', 'keys recover')
    .option('--name <name>', 'the name of the new key', keyName, 'recovered-admin')
    .addHelpText(
      'after',
      "\nRun it with the service's DATABASE_URL or LOCKWARD_DATA_DIR. The service may be running or stopped.",
    )
    .action(async ({ name, ...options }: JsonOption & { name: string }) => {
      const { recoverKey } = await import('../recover-key.js');
      await show(await recoverKey(readConfig(process.env), name), options);
      note('The lost key still works. With the new one, find it in "lockward keys list" and revoke it.');
    });
}

/** As the service checks it, since a recovery does not go through the service. */
function keyName(text: string): string {
  if (/^\P{Cc}{1,100}$/u.test(notBlank(text))) return text;
  throw new InvalidArgumentError('It must have at most 100 characters, and no control characters.');
}

/** Standard output holds the key alone, so that a shell can capture it. */
function show(issued: Omit<ApiKey, 'createdAt'> & { key: string }, options: JsonOption): Promise<void> {
  if (!options.json)
    note(`Created the ${issued.role} key ${issued.name}, with the id ${issued.id}. It is shown only this once:`);
  return answer(options, issued, () => [issued.key]);
}
