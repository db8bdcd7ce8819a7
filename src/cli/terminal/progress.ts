import { note } from './output';
import { count } from './words';

/** Counts a long export on standard error: in place on a terminal, and a line every few seconds in a log. */
export class Progress {
  done = 0;
  private readonly inPlace = process.stderr.isTTY;
  private shownAt = performance.now();

  /** Where the export itself runs down the screen, that is progress enough. */
  constructor(private readonly silent: boolean) {}

  add(entries: number): void {
    this.done += entries;
    if (this.silent || performance.now() - this.shownAt < (this.inPlace ? 200 : 2000)) return;
    this.shownAt = performance.now();
    const text = `${count(this.done, 'entry', 'entries')} so far`;
    if (this.inPlace) process.stderr.write(`\r${text}`);
    else note(text);
  }

  clear(): void {
    if (this.inPlace && !this.silent) process.stderr.write('\r\x1b[K');
  }
}
