import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import {
  badField,
  Database,
  Problem,
  Revision,
  StartError,
  storableText,
  type Actor,
  type Precondition,
  type Statement,
} from '../../platform';
import { Configures, discover, type ConfigurationSection, type SectionOptions } from '../../policies';
import { allOrNothing, type Change, type ImportReport } from '../dry-run';
import { Section, type Items } from './section';

const VERSION = 1;
const SNAPSHOT: Statement = {
  name: 'configuration.snapshot',
  text: 'SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY',
};

export interface ApplyOptions {
  readonly dryRun: boolean;
  readonly actor: Actor;
  readonly expect: Precondition;
}

/** The sections of all modules, as one document. */
@Injectable()
export class Configuration implements OnModuleInit {
  private sections: readonly Section[] = [];

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly database: Database,
    private readonly revision: Revision,
  ) {}

  onModuleInit(): void {
    this.sections = discover<ConfigurationSection, SectionOptions>(this.discovery, Configures)
      .map(({ provider, options }) => new Section(provider, options))
      .sort((a, b) => a.options.order - b.options.order || (a.name < b.name ? -1 : 1));
    const names = ['version', ...this.sections.map(({ name }) => name)];
    const twice = names.find((name, index) => names.indexOf(name) < index);
    if (twice !== undefined) throw new StartError(`Two modules define "${twice}" in the configuration`);
  }

  /** As of one moment. */
  export(without: readonly string[]): Promise<object> {
    for (const name of without) if (!this.has(name)) throw badField('without', `must name some of ${this.names()}`);
    return this.database.transaction(async (transaction) => {
      await transaction.query(SNAPSHOT);
      const held = new Map<Section, readonly object[]>();
      for (const section of this.sections) {
        if (!without.includes(section.name)) held.set(section, await section.read(transaction));
      }
      return documentOf(held);
    });
  }

  /** A section that the document holds is replaced in full. One that it leaves out stays as it is. */
  async apply(document: unknown, { dryRun, actor, expect }: ApplyOptions): Promise<ImportReport> {
    const given = await this.check(document);
    return allOrNothing(this.database, dryRun, async (transaction) => {
      await this.revision.bump(transaction);
      const steps = [];
      for (const [section, items] of given) {
        const before = await section.read(transaction);
        steps.push({ section, before, change: { items, dropped: section.dropped(before, items), actor } });
      }
      expect(documentOf(new Map(steps.map(({ section, before }) => [section, before]))));

      const warnings: (readonly string[])[] = [];
      for (const { section, change } of steps) warnings.push(await section.provider.apply(transaction, change));
      for (const { section, change } of steps.toReversed()) await section.provider.prune?.(transaction, change);
      const changes: Change[][] = [];
      for (const { section, before } of steps) changes.push(section.changes(before, await section.read(transaction)));
      return { changes: changes.flat(), warnings: warnings.flat() };
    });
  }

  private async check(document: unknown): Promise<Map<Section, Items>> {
    if (Buffer.isBuffer(document)) throw new Problem(415, 'Content-Type must be application/json');
    if (typeof document !== 'object' || document === null || Array.isArray(document)) {
      throw badField('body', 'must be an object');
    }
    const { version = VERSION, ...fields } = document as Record<string, unknown>;
    if (version !== VERSION) throw badField('version', `must be ${String(VERSION)}`);
    const unknown = Object.keys(fields).find((name) => !this.has(name));
    if (unknown !== undefined) throw badField(storableText(unknown), `is not one of ${this.names()}`);
    const given = new Map<Section, Items>();
    for (const section of this.sections) {
      if (Object.hasOwn(fields, section.name)) given.set(section, await section.check(fields[section.name]));
    }
    if (given.size === 0) throw badField('body', `must hold one or more of ${this.names()}`);
    return given;
  }

  private has(name: string): boolean {
    return this.sections.some((section) => section.name === name);
  }

  private names(): string {
    return this.sections.map(({ name }) => name).join(', ');
  }
}

function documentOf(held: ReadonlyMap<Section, readonly object[]>): object {
  const sections = [...held].map(([section, items]) => [section.name, section.written(items)] as const);
  return { version: VERSION, ...Object.fromEntries(sections) };
}
