import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Gate } from './gate';

export interface Strength {
  readonly score: number;
  readonly feedback: { readonly warning: string | null; readonly suggestions: string[] };
}

/** zxcvbn's time grows steeply with length, and a password that is weak this far is not saved by its tail. */
const CHARACTERS_SEEN = 64;

/** Text, not a file: a worker cannot load TypeScript, and this must run from the sources as well as from a build. */
const PROGRAM = `
  const { parentPort, workerData } = require('node:worker_threads');
  const [{ ZxcvbnFactory }, common, english] = workerData.map((path) => require(path));
  const zxcvbn = new ZxcvbnFactory({
    graphs: common.adjacencyGraphs,
    dictionary: { ...common.dictionary, ...english.dictionary },
    translations: english.translations,
  });
  parentPort.on('message', ({ password, words }) => {
    const { score, feedback } = zxcvbn.check(password, words);
    parentPort.postMessage({ score, feedback });
  });`;

/** zxcvbn on a thread of its own, which starts at the first password. */
@Injectable()
export class StrengthMeter implements OnModuleDestroy {
  private worker: Worker | undefined;
  /** The worker answers in order, so one question at a time needs no ids. Callers bound the queue. */
  private readonly turns = new Gate(1, Infinity);

  /** `words` are the user's own, which a guesser would try first. */
  measure(password: string, words: readonly string[]): Promise<Strength> {
    return this.turns.run(async () => {
      const worker = (this.worker ??= this.start());
      worker.postMessage({ password: password.slice(0, CHARACTERS_SEEN), words });
      const [strength] = (await once(worker, 'message')) as [Strength];
      return strength;
    });
  }

  async onModuleDestroy(): Promise<void> {
    await this.worker?.terminate();
  }

  private start(): Worker {
    const workerData = [
      require.resolve('@zxcvbn-ts/core'),
      require.resolve('@zxcvbn-ts/language-common'),
      require.resolve('@zxcvbn-ts/language-en'),
    ];
    return new Worker(PROGRAM, { eval: true, workerData }).on('error', () => (this.worker = undefined));
  }
}
