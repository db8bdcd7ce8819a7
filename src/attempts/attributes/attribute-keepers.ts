import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { Problem, type Actor, type Transaction } from '../../platform';
import { discover } from '../../policies';
import { Counters, type Desk } from '../counters/counters';
import type { AttributeKinds } from './attribute-values';

/** Each takes a slot in PostgreSQL's shared lock table, and holds up its attempts until the commit. */
const MAX_SUBJECTS = 1000;

/** New values for some attributes of one usercode, or of one of its accesscodes. */
export interface AttributeEdit {
  /** Canonical, and never an alias. */
  readonly usercode: string;
  readonly accesscode?: string;
  readonly attributes: Readonly<Record<string, unknown>>;
  /** Put before an error or a warning, such as `line 3: `. */
  readonly path: string;
}

export interface AttributeChange {
  readonly usercode: string;
  readonly accesscode?: string;
  readonly before: object | null;
  readonly after: object | null;
}

export interface AttributeReport {
  readonly changes: AttributeChange[];
  readonly warnings: string[];
}

/** A change in two steps, so that those of several modules can lock their subjects together. */
export interface AttributePlan {
  readonly subjects: readonly string[];
  /** Changes the counters, with the subjects locked. */
  adjust(desk: Desk): void | Promise<void>;
  /** Runs after the lock events have been published. It stores the rest and publishes the module's own events. */
  finish(): Promise<AttributeReport>;
}

/** Owns attributes that an import may set. */
export interface AttributeKeeper {
  readonly attributes: AttributeKinds;
  /** It gets at most one edit for each usercode or accesscode, holding only its own attributes. */
  plan(transaction: Transaction, edits: readonly AttributeEdit[], actor: Actor): Promise<AttributePlan>;
}

/** Marks a provider as an `AttributeKeeper`, of the attributes of usercodes or of accesscodes. */
export const KeepsAttributes = DiscoveryService.createDecorator<'usercode' | 'accesscode'>();

/** Sets attributes, whichever module keeps them. */
@Injectable()
export class AttributeKeepers {
  constructor(
    private readonly discovery: DiscoveryService,
    private readonly counters: Counters,
  ) {}

  kinds(of: 'usercode' | 'accesscode'): AttributeKinds {
    return Object.fromEntries(this.keepers(of).flatMap(({ attributes }) => Object.entries(attributes)));
  }

  async set(transaction: Transaction, edits: readonly AttributeEdit[], actor: Actor): Promise<AttributeReport> {
    const plans: AttributePlan[] = [];
    for (const of of ['usercode', 'accesscode'] as const) {
      for (const keeper of this.keepers(of)) {
        const own = edits.flatMap((edit) => {
          const entries = Object.entries(edit.attributes).filter(([name]) => Object.hasOwn(keeper.attributes, name));
          const concerned = entries.length > 0 && (edit.accesscode === undefined) === (of === 'usercode');
          return concerned ? { ...edit, attributes: Object.fromEntries(entries) } : [];
        });
        if (own.length > 0) plans.push(await keeper.plan(transaction, own, actor));
      }
    }
    return this.carryOut(transaction, plans, actor);
  }

  async carryOut(transaction: Transaction, plans: readonly AttributePlan[], actor: Actor): Promise<AttributeReport> {
    const subjects = [...new Set(plans.flatMap((plan) => plan.subjects))];
    if (subjects.length > MAX_SUBJECTS) {
      const most = String(MAX_SUBJECTS);
      throw new Problem(
        400,
        `body may set counts, suspensions and entries for at most ${most} usercodes and accesscodes`,
      );
    }
    if (subjects.length > 0) {
      await this.counters.change(transaction, subjects, { actor }, async (desk) => {
        for (const plan of plans) await plan.adjust(desk);
      });
    }
    const reports: AttributeReport[] = [];
    for (const plan of plans) reports.push(await plan.finish());
    return {
      changes: reports.flatMap(({ changes }) => changes),
      warnings: reports.flatMap(({ warnings }) => warnings),
    };
  }

  private keepers(of: 'usercode' | 'accesscode'): AttributeKeeper[] {
    const all = discover<AttributeKeeper, 'usercode' | 'accesscode'>(this.discovery, KeepsAttributes);
    return all.filter(({ options }) => options === of).map(({ provider }) => provider);
  }
}
