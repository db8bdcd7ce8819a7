import { badLine } from './lines';

export interface Token {
  readonly kind: 'word' | 'string' | 'sign' | 'end';
  readonly text: string;
  readonly line: number;
}

const MAX_TOKENS = 500_000;
// In this order: a comment; a sign; a string in double, then in single quotes; a word; a quote that is never closed.
const TOKEN =
  /%.*|([=;(),+]|[\p{Pd}\u2212])|["“”„]([^"“”]*)["“”]|['‘’]([^'‘’]*)['‘’]|([^\s=;(),%"“”„'‘’][^\s=;(),%"“”„]*)|(\S)/gsu;

/** The words, strings and signs of a MAKEUSER file, without its comments. */
export class Tokens {
  private readonly rest: Iterator<Token, Token>;
  private current: Token;

  constructor(lines: readonly string[]) {
    this.rest = scan(lines);
    this.current = this.rest.next().value;
  }

  peek(): Token {
    return this.current;
  }

  take(): Token {
    const token = this.current;
    if (token.kind !== 'end') this.current = this.rest.next().value;
    return token;
  }

  /** Whether this keyword or sign comes next. */
  sees(text: string): boolean {
    return this.current.kind !== 'string' && this.current.text.toUpperCase() === text;
  }

  /** Takes it, if it does. */
  skips(text: string): boolean {
    const seen = this.sees(text);
    if (seen) this.take();
    return seen;
  }
}

function* scan(lines: readonly string[]): Generator<Token, Token> {
  let count = 0;
  let last = 1;
  for (const [index, text] of lines.entries()) {
    const line = index + 1;
    for (const [, sign, double, single, word, stray] of text.matchAll(TOKEN)) {
      if (stray !== undefined) throw badLine(line, 'has a quote that is not closed');
      const string = double ?? single;
      if (sign !== undefined) yield { kind: 'sign', text: '=;(),+'.includes(sign) ? sign : '-', line };
      else if (string !== undefined) yield { kind: 'string', text: string, line };
      else if (word !== undefined) yield { kind: 'word', text: word, line };
      else continue;
      if (++count > MAX_TOKENS) throw badLine(line, `a file may have at most ${String(MAX_TOKENS)} words and signs`);
      last = line;
    }
  }
  return { kind: 'end', text: '', line: last };
}
