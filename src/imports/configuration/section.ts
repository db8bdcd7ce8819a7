import { setImmediate as breathe } from 'node:timers/promises';
import { badField, joinNames, Problem, requireName, validatedPart, type Session } from '../../platform';
import type { ConfigurationSection, SectionChange, SectionOptions } from '../../policies';
import type { Change } from '../dry-run';

const MOST_ITEMS = 1000;
/** Attempts get their turn on the event loop after this many items. */
const AT_ONCE = 100;

export type Items = SectionChange<object>['items'];

/** What all sections have in common: naming, checking and comparing their items. */
export class Section {
  readonly name: string;
  private readonly most: number;

  constructor(
    readonly provider: ConfigurationSection,
    readonly options: SectionOptions,
  ) {
    this.name = options.name;
    this.most = options.most ?? MOST_ITEMS;
  }

  /** A part of a section would delete the rest when applied, so it is all or nothing. */
  async read(session: Session): Promise<readonly object[]> {
    const items = await this.provider.read(session, this.most + 1);
    if (items.length <= this.most) return items;
    const advice = `leave it out, as with ?without=${this.name}`;
    throw new Problem(
      409,
      `${this.name} has more than ${String(this.most)} items, too many for one document: ${advice}`,
    );
  }

  /** As the document holds them. */
  written(items: readonly object[]): unknown {
    return this.options.keys ? items : items[0];
  }

  async check(given: unknown): Promise<Items> {
    const { type, keys } = this.options;
    if (!keys) return [{ item: await validatedPart(type, given, this.name), path: `${this.name}.` }];
    if (!Array.isArray(given)) throw badField(this.name, 'must be a list');
    if (given.length > this.most) throw badField(this.name, `must hold at most ${String(this.most)} items`);
    const items = new Map<string | null, Items[number]>();
    for (const [index, value] of given.entries()) {
      if (index % AT_ONCE === AT_ONCE - 1) await breathe();
      const field = `${this.name}[${String(index)}]`;
      const item = (await validatedPart(type, value, field)) as Record<string, string>;
      for (const key of keys) item[key] = requireName(item[key] ?? '', `${field}.${key}`);
      const twin = items.get(this.nameOf(item));
      if (twin) throw badField(field, `has the same name as ${twin.path.slice(0, -1)}`);
      items.set(this.nameOf(item), { item, path: `${field}.` });
    }
    return [...items.values()];
  }

  dropped(before: readonly object[], items: Items): object[] {
    const kept = new Set(items.map(({ item }) => this.nameOf(item)));
    return before.filter((item) => !kept.has(this.nameOf(item)));
  }

  changes(itemsBefore: readonly object[], itemsAfter: readonly object[]): Change[] {
    const before = new Map(itemsBefore.map((item) => [this.nameOf(item), item]));
    const after = new Map(itemsAfter.map((item) => [this.nameOf(item), item]));
    return [...new Set([...before.keys(), ...after.keys()])]
      .sort()
      .map((name) => ({ section: this.name, name, before: before.get(name) ?? null, after: after.get(name) ?? null }))
      .filter((change) => JSON.stringify(change.before) !== JSON.stringify(change.after));
  }

  private nameOf(item: object): string | null {
    const parts = this.options.keys?.map((key) => String((item as Record<string, unknown>)[key]));
    return parts?.reduce((joined, part) => joinNames(joined, part)) ?? null;
  }
}
