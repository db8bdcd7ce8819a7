import type { Type } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import type { Actor, Session, Transaction } from '../../platform';

export interface SectionOptions {
  /** Its field in the configuration document. */
  readonly name: string;
  /** Sections are written and applied in rising order, so put one after those that it refers to. */
  readonly order: number;
  /** The class that validates one item. */
  readonly type: Type<object>;
  /** The fields that name an item, which are made canonical. Without them the section is one object, not a list. */
  readonly keys?: readonly string[];
  /** The most items that it may hold. The default is 1,000. */
  readonly most?: number;
}

export interface SectionChange<Item> {
  /** What the section is to hold. `path` leads the field that an error names, such as `policies[2].`. */
  readonly items: readonly { readonly item: Item; readonly path: string }[];
  /** What it holds now and the document leaves out. */
  readonly dropped: readonly Item[];
  readonly actor: Actor;
}

/** A module's part of the configuration document. It must hold no secret, and nothing that attempts change. */
export interface ConfigurationSection<Item extends object = object> {
  /** At most `take` items, always in the same order, and as `apply` accepts them. */
  read(session: Session, take: number): Promise<readonly Item[]>;
  /** Runs after `Revision.bump`, so caches do not show the sections before it. It gives the warnings. */
  apply(transaction: Transaction, change: SectionChange<Item>): Promise<readonly string[]>;
  /** Runs once all are applied, in falling order: the time to delete what later sections referred to. */
  prune?(transaction: Transaction, change: SectionChange<Item>): Promise<void>;
}

/** Marks a provider as a `ConfigurationSection`. */
export const Configures = DiscoveryService.createDecorator<SectionOptions>();

/** Leads each warning with the item that it is about. */
export function warningsAt(path: string, warnings: readonly string[]): string[] {
  return warnings.map((warning) => path.replace(/\.$/, ': ') + warning);
}
