import { Injectable } from '@nestjs/common';
import {
  KeepsAttributes,
  readAttributes,
  Tally,
  type AttributeEdit,
  type AttributeKeeper,
  type AttributePlan,
  type Desk,
  type Suspension,
} from '../../attempts';
import { subjectKey } from '../../engine';
import { EventBus, Problem, type Actor, type Transaction } from '../../platform';
import { PolicyResolver, type EffectivePolicy } from '../../policies';
import { UsercodeChanged } from '../events';
import { ATTRIBUTES, STATE_NAMES, type State } from '../policy/attributes';
import { RecordReview } from './record-review';
import { BLANK, isSame, patched, type Given, type UsercodeRecord } from './usercode-record';
import { findRecords, lockRecords, saveRecords, type RecordChange } from './usercode-store';

/** A new record, and the counts and suspension to set with it. */
export interface UsercodeEdit extends RecordChange {
  readonly state?: Given;
}

interface Adjustment {
  readonly before: State;
  readonly after: State;
  readonly suspension: Suspension | null;
}

export function tallyOf(desk: Desk, usercode: string): Tally {
  return new Tally(desk, subjectKey('user', usercode), ['user']);
}

export function stateOf(tally: Tally, suspension: Suspension | null): State {
  const { suspended, code, time } = tally.state(suspension);
  return {
    LOGONVIOLCOUNT: tally.count('user'),
    VIOLATIONCOUNT: tally.count('violations'),
    SUSPENDED: suspended,
    SUSPENDEDCODE: code,
    SUSPENDTIME: time,
  };
}

/** Every change of a record goes through here, one or thousands at a time, in a fixed number of statements. */
@Injectable()
@KeepsAttributes('usercode')
export class UsercodeEditor implements AttributeKeeper {
  readonly attributes = ATTRIBUTES;

  constructor(
    private readonly review: RecordReview,
    private readonly resolver: PolicyResolver,
    private readonly events: EventBus,
  ) {}

  async plan(transaction: Transaction, edits: readonly AttributeEdit[], actor: Actor): Promise<AttributePlan> {
    await lockRecords(transaction);
    const found = await findRecords(
      transaction,
      edits.map(({ usercode }) => usercode),
    );
    const changes = edits.map(({ usercode, attributes, path }): UsercodeEdit => {
      const { usercode: owner = usercode, record: before } = found.get(usercode) ?? {};
      if (owner !== usercode) throw new Problem(409, `${path}${usercode} has just become an alias of ${owner}`);
      const state = readAttributes(attributes, ATTRIBUTES, path);
      return { usercode, before, after: patched(before ?? BLANK, { attributes }, path), state, path };
    });
    return this.planEdits(transaction, changes, actor);
  }

  /** Needs `lockRecords`. The records are stored at once, so that the counters are set under the new rules. */
  async planEdits(transaction: Transaction, edits: readonly UsercodeEdit[], actor: Actor): Promise<AttributePlan> {
    const warnings = await this.review.check(transaction, edits);
    await saveRecords(transaction, edits);
    const stateful = edits.filter(({ state }) => STATE_NAMES.some((name) => state?.[name] != null));
    const adjustments = new Map<UsercodeEdit, Adjustment>();
    return {
      subjects: stateful.map(({ usercode }) => subjectKey('user', usercode)),
      adjust: async (desk) => {
        const policies = await this.resolver.resolve(
          transaction,
          stateful.map(({ usercode }) => ({ usercode })),
        );
        for (const [index, edit] of stateful.entries()) {
          const adjustment = adjust(desk, edit, policies[index] as EffectivePolicy);
          adjustments.set(edit, adjustment);
          if (edit.state?.SUSPENDTIME && adjustment.after.SUSPENDED && adjustment.after.SUSPENDTIME === 0) {
            warnings.push(`${edit.path}SUSPENDTIME has no effect: this suspension never ends by itself.`);
          }
        }
      },
      finish: async () => {
        const suspended = [...adjustments].map(([edit, { suspension }]) => ({
          ...edit,
          before: edit.after,
          after: edit.after && { ...edit.after, suspension },
        }));
        await saveRecords(transaction, suspended);
        const changes = edits
          .map((edit) => changeOf(edit, adjustments.get(edit)))
          .filter(({ before, after }) => !isSame(before, after));
        const events = changes.map(({ usercode, ...details }) => new UsercodeChanged({ actor, usercode, details }));
        await this.events.publish(transaction, events);
        return { changes, warnings };
      },
    };
  }
}

function adjust(desk: Desk, { usercode, after, state = {}, path }: UsercodeEdit, policy: EffectivePolicy): Adjustment {
  const tally = tallyOf(desk, usercode);
  const stored = after?.suspension ?? null;
  const before = stateOf(tally, stored);
  const wish = { suspended: state.SUSPENDED, code: state.SUSPENDEDCODE, time: state.SUSPENDTIME };
  const suspension = tally.suspend(stored, wish, `${path}SUSPENDED`);
  const context = (name: string): Parameters<Tally['setCount']>[2] => ({
    origin: { usercode },
    policy,
    field: path + name,
  });
  tally.setCount({ name: 'user', authenticator: 'password' }, state.LOGONVIOLCOUNT, context('LOGONVIOLCOUNT'));
  tally.setCount({ name: 'violations', authenticator: 'other' }, state.VIOLATIONCOUNT, context('VIOLATIONCOUNT'));
  return { before, after: stateOf(tally, suspension), suspension };
}

function changeOf(
  { usercode, before, after }: UsercodeEdit,
  adjustment: Adjustment | undefined,
): { usercode: string; before: object | null; after: object | null } {
  if (!adjustment || !after) return { usercode, before: before ?? null, after: after ?? null };
  const withState = (record: UsercodeRecord, state: State): object => ({
    ...record,
    attributes: { ...record.attributes, ...state },
  });
  return {
    usercode,
    before: withState(before ?? BLANK, adjustment.before),
    after: withState({ ...after, suspension: adjustment.suspension }, adjustment.after),
  };
}
