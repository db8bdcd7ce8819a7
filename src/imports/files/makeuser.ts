import { readAttributes, type AttributeEdit, type AttributeKind, type AttributeKinds } from '../../attempts';
import { badField, canonicalName } from '../../platform';
import { atLine, badLine, quoted } from './lines';
import { Tokens, type Token } from './makeuser-tokens';

const MAX_STATEMENTS = 10_000;

/** Each group's key, and the attributes that deleting one of its entries comes to. */
const GROUPS = new Map([
  ['ACLOGONINFO', { key: 'ACLOGONNAME', deleted: { ACLOGONVIOLCOUNT: 0, ACLOGONVIOLLIMIT: null } }],
  ['ACVIOLINFO', { key: 'ACVIOLNAME', deleted: { ACSUSPENDED: false, ACVIOLCOUNT: 0, ACVIOLLIMIT: null } }],
]);
/** Names that go with ours in the vendor's manual, and why they do nothing here. */
const IDLE = new Map([
  ['SUSPENDDELAY', 'it is a setting of the preset clearpath-mcp'],
  ['ACSAVEVIOLCOUNT', 'ACSAVELOGONVIOL and SAVEVIOLCOUNT decide what is counted for accesscodes'],
]);
const FLAGS = new Map([
  ['TRUE', true],
  ['FALSE', false],
]);

export interface Vocabulary {
  readonly usercode: AttributeKinds;
  readonly accesscode: AttributeKinds;
}

export interface MakeuserFile {
  /** In the file's order. A usercode may be an alias, and may come more than once. */
  readonly edits: AttributeEdit[];
  readonly warnings: string[];
}

/**
 *     statement = "USER" ["="] name {item} [";"]
 *     item      = attribute | ["-"] group "AT" key "=" name ["(" {attribute} ")"]
 *     attribute = ["+" | "-"] NAME | NAME "=" value
 *
 * No message quotes a value that it did not expect: a real file may hold passwords.
 */
export function parseMakeuser(lines: readonly string[], vocabulary: Vocabulary): MakeuserFile {
  return new MakeuserParser(new Tokens(lines), vocabulary).file();
}

class MakeuserParser {
  private readonly edits: AttributeEdit[] = [];
  private readonly warnings: string[] = [];

  constructor(
    private readonly tokens: Tokens,
    private readonly vocabulary: Vocabulary,
  ) {}

  file(): MakeuserFile {
    let statements = 0;
    while (this.tokens.peek().kind !== 'end') {
      if (this.tokens.skips(';')) continue;
      const { line } = this.tokens.peek();
      if (++statements > MAX_STATEMENTS)
        throw badLine(line, `a file may have at most ${String(MAX_STATEMENTS)} statements`);
      this.statement(line);
    }
    if (statements === 0) throw badField('body', 'holds no statement');
    return { edits: this.edits, warnings: this.warnings };
  }

  private statement(line: number): void {
    const { tokens } = this;
    if (!tokens.skips('USER')) throw badLine(line, 'a statement must start with USER');
    tokens.skips('=');
    const usercode = this.name('USER', line);
    const before = this.edits.length + this.warnings.length;
    while (tokens.peek().kind !== 'end' && !tokens.sees('USER') && !tokens.sees(';')) {
      if (tokens.skips(',')) continue;
      const item = this.item();
      if (GROUPS.has(item.name)) this.entry(usercode, item);
      else this.attribute({ usercode }, item, this.vocabulary.usercode);
    }
    if (this.edits.length + this.warnings.length === before)
      this.warnings.push(atLine(line, 'the statement sets nothing.'));
  }

  private entry(usercode: string, { name: group, sign, line }: Item): void {
    const { tokens } = this;
    const { key, deleted } = GROUPS.get(group) as { key: string; deleted: Record<string, unknown> };
    if (!tokens.skips('AT') || !tokens.skips(key) || !tokens.skips('=')) {
      throw badLine(line, `${group} must be followed by AT ${key} = and an accesscode`);
    }
    const names = { usercode, accesscode: this.name(key, line) };
    if (sign === '-') {
      this.edits.push({ ...names, attributes: deleted, path: atLine(line, '') });
      return;
    }
    if (!tokens.skips('(')) throw badLine(line, `${group} must have its attributes in brackets`);
    const own = Object.entries(this.vocabulary.accesscode).filter(
      ([name]) => name.startsWith('ACLOGON') === (group === 'ACLOGONINFO'),
    );
    while (!tokens.skips(')')) {
      if (tokens.peek().kind === 'end' || tokens.sees(';') || tokens.sees('USER')) {
        throw badLine(line, `the bracket after ${group} is not closed`);
      }
      if (!tokens.skips(',')) this.attribute(names, this.item(), Object.fromEntries(own));
    }
  }

  private item(): Item {
    const sign = (['+', '-'] as const).find((each) => this.tokens.skips(each));
    const { kind, text, line } = this.tokens.take();
    if (kind !== 'word') throw badLine(line, 'the name of an attribute is missing');
    return { name: text.toUpperCase(), sign, line };
  }

  private attribute(names: Pick<AttributeEdit, 'usercode' | 'accesscode'>, item: Item, kinds: AttributeKinds): void {
    const { name, sign, line } = item;
    const kind = Object.hasOwn(kinds, name) ? kinds[name] : undefined;
    const idle = IDLE.get(name);
    if (!kind && !idle) throw badLine(line, `${quoted(name)} is not one of ${Object.keys(kinds).join(', ')}`);
    const written = sign !== '-' && this.tokens.skips('=') ? this.tokens.take() : undefined;
    if (!kind) {
      this.warnings.push(atLine(line, `${name} has no effect: ${String(idle)}.`));
      return;
    }
    const path = atLine(line, '');
    const value = written ? valueOf(written, kind) : bareValueOf(item, kind);
    this.edits.push({ ...names, attributes: readAttributes({ [name]: value }, kinds, path), path });
  }

  private name(after: string, line: number): string {
    const { kind, text } = this.tokens.take();
    const name = kind === 'word' || kind === 'string' ? canonicalName(text) : '';
    if (name === '') throw badLine(line, `${after} must be followed by a name`);
    // ClearPath writes a name with its password as NAME/PASSWORD.
    if (kind === 'word' && name.includes('/'))
      throw badLine(line, 'a name that holds / must be in quotes, and without a password');
    return name;
  }
}

interface Item {
  /** In capitals. */
  readonly name: string;
  readonly sign: '+' | '-' | undefined;
  readonly line: number;
}

/** A value of the wrong kind stays text, for `readAttributes` to refuse. */
function valueOf({ text }: Token, kind: AttributeKind): unknown {
  if (kind === 'flag') return FLAGS.get(text.toUpperCase()) ?? text;
  return /^\d+$/.test(text) ? Number(text) : text.toUpperCase();
}

/** A minus sign takes a limit back, and resets anything else. */
function bareValueOf({ name, sign, line }: Item, kind: AttributeKind): unknown {
  if (kind === 'flag') return sign !== '-';
  if (sign !== '-') throw badLine(line, `${name} must be followed by = and a value`);
  return name.endsWith('LIMIT') ? null : 0;
}
