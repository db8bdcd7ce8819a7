import { type Command, Option } from 'commander';
import type { Page, PageQuery } from '../client';
import { notBlank, wholeNumber } from './define';
import { safeJson } from './terminal/escape';
import { type JsonOption, note, print, write } from './terminal/output';
import { Progress } from './terminal/progress';
import { type Columns, Table } from './terminal/table';

const LARGEST_PAGE = 1000;
const DEFAULT_LIMIT = 50;

export interface PagingOptions extends JsonOption, PageQuery {
  readonly all?: true;
}

export function withPaging(command: Command): Command {
  return command
    .option('--limit <number>', `how many to list (default: ${DEFAULT_LIMIT})`, wholeNumber(1, LARGEST_PAGE))
    .option('--after <cursor>', 'go on where an earlier list ended', notBlank)
    .addOption(new Option('--all', 'list all, however many').conflicts('limit'));
}

/** Prints each page as it arrives, so a list of any length takes little memory. As JSON it is `{items, next}`. */
export async function printList<Item>(
  fetchPage: (query: PageQuery) => Promise<Page<Item>>,
  { json, all, limit = DEFAULT_LIMIT, after }: PagingOptions,
  columns: Columns<Item>,
  whenEmpty: string,
): Promise<void> {
  const table = new Table(columns);
  const progress = new Progress(process.stdout.isTTY);
  let next = after ?? null;
  let opening = '{"items": [';
  try {
    // A filtered page may be short, or even empty, and still have a successor.
    do {
      const page = await fetchPage({ limit: all ? LARGEST_PAGE : limit - progress.done, after: next ?? undefined });
      const rows = (): string[] =>
        page.items.map((item, place) => `${progress.done + place > 0 ? ',' : ''}\n  ${safeJson(item)}`);
      if (json) await write(opening + rows().join(''));
      else if (page.items.length > 0) await print(table.lines(page.items));
      progress.add(page.items.length);
      [opening, next] = ['', page.next];
    } while (next !== null && (all ?? progress.done < limit));
  } finally {
    progress.clear();
  }
  if (json) await write(`\n], "next": ${safeJson(next)}}\n`);
  else if (progress.done === 0) note(whenEmpty);
  else if (next !== null) note(`There are more: add --all, or --after ${next}`);
}
