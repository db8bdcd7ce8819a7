import { escapeControls } from './escape';

type Cell = string | number | null | undefined;
export type Columns<Item> = Readonly<Record<string, (item: Item) => Cell>>;

/** One very long name must not push every other row off the screen. It is still shown in full. */
const WIDEST_PADDING = 48;
const WIDE = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}]/gu;

/** Aligns rows that may come in several parts. A column grows where it has to, and never shrinks. */
export class Table<Item> {
  private readonly widths: number[] = [];

  constructor(private readonly columns: Columns<Item>) {}

  /** The first part starts with the headings. */
  lines(items: readonly Item[]): string[] {
    const rows = items.map((item) => Object.values(this.columns).map((cell) => cell(item)));
    return align(this.widths.length === 0 ? [Object.keys(this.columns), ...rows] : rows, this.widths);
  }
}

export function align(rows: readonly (readonly Cell[])[], widths: number[] = []): string[] {
  const texts = rows.map((row) => row.map((cell) => escapeControls(String(cell ?? '-'))));
  for (const row of texts) {
    row.forEach(
      (text, place) => (widths[place] = Math.max(widths[place] ?? 0, Math.min(widthOf(text), WIDEST_PADDING))),
    );
  }
  const padded = (text: string, place: number): string =>
    text + ' '.repeat(Math.max(0, (widths[place] ?? 0) - widthOf(text)));
  return texts.map((row) => row.map(padded).join('  ').trimEnd());
}

function widthOf(text: string): number {
  return text
    .replace(/\p{Mn}/gu, '')
    .replace(WIDE, '..')
    .replace(/./gu, '.').length;
}
