#!/usr/bin/env node
import { Command } from 'commander';
import { VERSION } from '../platform/config/version';

const program = new Command('lockward').description('Account lockout and intruder detection').version(VERSION);

program
  .command('serve')
  .description('run the service, as the environment variables configure it')
  .option(
    '--module <file>',
    'an extension: a file or package that exports a Nest module; may be repeated',
    (file, files?: string[]) => [...(files ?? []), file],
  )
  .action(async ({ module: files = [] }: { module?: string[] }) => {
    // Loaded late, so that the other commands start quickly.
    const { serve } = await import('../serve.js');
    await serve({ modules: files });
  });

program
  .command('backup')
  .description('copy the embedded database and its secrets, even while the service runs')
  .argument('<folder>', 'a new folder, which can then be used as LOCKWARD_DATA_DIR')
  .action(async (folder: string) => {
    const { readConfig } = await import('../platform/config/config.js');
    const { backUp } = await import('../platform/embedded/backup.js');
    try {
      await backUp(readConfig(process.env), folder);
    } catch (error) {
      program.error(`No backup was made. ${(error as Error).message}`);
    }
  });

program
  .command('demo')
  .description('serve a throw-away database with synthetic traffic, to try the console')
  .option('--port <number>', 'the port; 0 takes a free one', '0')
  .option('--host <address>', 'the address to listen on', '127.0.0.1')
  .option('--json', 'print JSON')
  .action(async ({ host, port, json }: { host: string; port: string; json?: true }) => {
    const stop = new AbortController();
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stop.abort());
    const { runDemo } = await import('./demo/demo.js');
    const onReady = ({ url, key }: { url: string; key: string }): void => {
      const text = `A Lockward demo, whose traffic is synthetic, is listening on ${url}\nConsole: ${url}/console\nKey: ${key}`;
      console.log(json ? JSON.stringify({ url, console: `${url}/console`, key }) : text);
    };
    await runDemo({ host, port, signal: stop.signal, onReady });
  });

void program.parseAsync();
