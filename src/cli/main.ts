#!/usr/bin/env node
import { Command } from 'commander';
import { VERSION } from '../platform/config/version';
import { addAudit } from './commands/audit';
import { addConfig, addImport } from './commands/configuration';
import { addKeys } from './commands/keys';
import { addLocks, addUnlock } from './commands/locks';
import { addPolicy } from './commands/policy';
import { addBackup, addDemo, addServe } from './commands/service';
import { addSimulate } from './commands/simulate';
import { addStatus } from './commands/status';
import { DEFAULT_URL } from './connect';
import { explain } from './exit';
import { escapeControls } from './terminal/escape';

const EPILOGUE = `
Environment:
  LOCKWARD_URL  where the service is (default: ${DEFAULT_URL})
  LOCKWARD_KEY  an API key

Examples:
  lockward demo
  lockward status ann
  lockward unlock ann --reason "ticket 4711"

Exit codes:
  0  done                      3  the key was refused
  1  any other failure         4  the service cannot be reached
  2  wrong usage or bad file   5  the service refused the request`;

const program = new Command('lockward')
  .description('Account lockout and intruder detection')
  .version(VERSION)
  .exitOverride()
  .showHelpAfterError('Add --help to see the usage.')
  .configureOutput({ outputError: (text, write) => write(text.split('\n').map(escapeControls).join('\n')) })
  .addHelpText('after', EPILOGUE);

program.commandsGroup('Ask a running service:');
for (const add of [addStatus, addUnlock, addLocks, addAudit, addPolicy, addConfig, addImport, addSimulate, addKeys]) {
  add(program);
}
program.commandsGroup('Run on this machine:');
for (const add of [addDemo, addServe, addBackup]) add(program);
program.helpCommand(true);

// A write that fails is told so through its callback. Without a listener, Node would also throw.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

program.parseAsync().catch((error: unknown) => {
  process.exitCode = explain(error);
});
