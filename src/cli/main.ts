#!/usr/bin/env node
import { Command } from 'commander';
import { VERSION } from '../platform/config/version';

const program = new Command('lockward').description('Account lockout and intruder detection').version(VERSION);

program
  .command('serve')
  .description('run the service, as the environment variables configure it')
  .action(async () => {
    // Loaded late, so that the other commands start quickly.
    const { serve } = await import('../serve.js');
    await serve();
  });

void program.parseAsync();
