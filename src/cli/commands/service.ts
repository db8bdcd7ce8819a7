import type { Command } from 'commander';
import { resolve } from 'node:path';
import { readConfig } from '../../platform/config/config';
import { define, notBlank, repeatable, wholeNumber } from '../define';
import { answer, type JsonOption, note } from '../terminal/output';

// Each of these loads the server's code only when it runs, so that the other commands start quickly.

export function addServe(program: Command): void {
  program
    .command('serve')
    .description('run the service, as the environment variables configure it')
    .option(
      '--module <file>',
      'an extension: a file or package that exports a Nest module; may be repeated',
      repeatable,
    )
    .addHelpText('after', '\nExamples:\n  lockward serve\n  PORT=8080 lockward serve --module ./campus.module.js')
    .action(async ({ module: modules = [] }: { module?: string[] }) => {
      const { serve } = await import('../../serve.js');
      await serve({ modules });
    });
}

export function addBackup(program: Command): void {
  define(
    program,
    'backup',
    'copy the embedded database and its secrets, even while the service runs',
    'backup /backups/monday',
  )
    .argument('<folder>', 'a new folder, which can then be used as LOCKWARD_DATA_DIR')
    .action(async (folder: string, options: JsonOption) => {
      const { backUp } = await import('../../platform/embedded/backup.js');
      try {
        await backUp(readConfig(process.env), folder);
      } catch (error) {
        throw new Error(`No backup was made. ${(error as Error).message}`, { cause: error });
      }
      await answer(options, { folder: resolve(folder) }, () => []);
    });
}

export function addDemo(program: Command): void {
  define(
    program,
    'demo',
    'serve a throw-away database with synthetic traffic, to try the console',
    'demo',
    'demo --port 8080',
  )
    .option('--port <number>', 'the port to listen on (default: a free one)', wholeNumber(0, 65_535))
    .option('--host <address>', 'the address to listen on', notBlank, '127.0.0.1')
    .action(async ({ host, port = 0, ...options }: JsonOption & { host: string; port?: number }) => {
      const stop = new AbortController();
      for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stop.abort());
      note('Preparing a day of synthetic traffic...');
      const { runDemo } = await import('../demo/demo.js');
      await runDemo({
        host,
        port,
        signal: stop.signal,
        onReady: ({ url, key }) => answer(options, { url, console: `${url}/console`, key }, () => welcome(url, key)),
      });
    });
}

function welcome(url: string, key: string): string[] {
  return [
    `The Lockward demo is listening on ${url}`,
    'All of its usercodes and traffic are synthetic. Ctrl-C stops it and removes its database.',
    '',
    `Console: ${url}/console`,
    `Key:     ${key}`,
    '',
    'Or, in another terminal:',
    `  export LOCKWARD_URL=${url} LOCKWARD_KEY=${key}`,
    '  lockward locks',
    '  lockward status front-desk',
  ];
}
