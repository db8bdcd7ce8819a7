import { spawnLockward } from '../support/process';

export interface RunOptions {
  env?: Record<string, string | undefined>;
  input?: string | Buffer;
}

/** Runs the `lockward` command to its end. */
export async function run(args: string[], { env, input }: RunOptions) {
  const { child, exited } = spawnLockward({ args, env });
  child.stdin.on('error', () => undefined).end(input);
  const exit = await exited;
  return {
    ...exit,
    get json() {
      return JSON.parse(exit.stdout);
    },
  };
}
