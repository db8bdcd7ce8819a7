import { Injectable } from '@nestjs/common';
import { Counters, CounterSearch, Referee, type CounterView, type Place } from '../attempts';
import { subjectKey } from '../engine';
import { badField, canonicalName, Database, type Actor, type Transaction } from '../platform';
import { PolicyResolver } from '../policies';
import { SUBJECT_FIELDS, type UnlockRequest } from './locks.dto';

const AT_ONCE = 200;

/** Unlocks one subject, or all. Each method gives the number of locks lifted. */
@Injectable()
export class Unlocker {
  constructor(
    private readonly database: Database,
    private readonly resolver: PolicyResolver,
    private readonly referee: Referee,
    private readonly counters: Counters,
    private readonly search: CounterSearch,
  ) {}

  one(request: UnlockRequest, actor: Actor): Promise<number> {
    return this.database.transaction(async (transaction) => {
      const subject = await this.subjectOf(transaction, request);
      return this.counters.unlock(transaction, [subject], { actor, reason: request.reason, only: filterOf(request) });
    });
  }

  /** In batches, so that attempts go on meanwhile. The count of a subject that is not locked stays. */
  async all(request: UnlockRequest, actor: Actor): Promise<number> {
    const stray = (['subject', ...SUBJECT_FIELDS] as const).find((field) => request[field] != null);
    if (stray) throw badField(stray, 'cannot go with all');
    const options = { actor, reason: request.reason, only: filterOf(request), passOver: true };
    const filter = { state: 'locked', detector: request.detector ?? undefined } as const;
    let lifted = 0;
    let last: Place | undefined;
    do {
      last = await this.database.transaction(async (transaction) => {
        const places = await this.search.subjects(transaction, filter, AT_ONCE, last);
        lifted += await this.counters.unlock(
          transaction,
          places.map(({ key }) => key),
          options,
        );
        return places[AT_ONCE - 1];
      });
    } while (last);
    return lifted;
  }

  private async subjectOf(transaction: Transaction, request: UnlockRequest): Promise<string> {
    const { detector, subject, address } = request;
    if (detector == null) throw badField('detector', 'is required, unless all is true');
    const given = SUBJECT_FIELDS.filter((field) => request[field] != null);
    if (subject != null) {
      if (given[0]) throw badField(given[0], 'cannot go with subject');
      return subjectKey(detector, subject);
    }
    const { attempt } = this.referee.read({
      ...Object.fromEntries(given.map((field) => [field, request[field]])),
      // Lists show an IPv6 address as its /64, of which any address will do.
      address: typeof address === 'string' && address.includes(':') ? address.replace(/\/64\s*$/, '') : address,
    });
    const { usercode } = await this.resolver.resolveOne(transaction, attempt);
    const key = this.referee.subjectOf(detector, { ...attempt, usercode });
    if (key === undefined) throw badField('detector', `${detector} finds no subject in ${given.join(', ')}`);
    return key;
  }
}

function filterOf({ rule, server }: UnlockRequest): (counter: CounterView) => boolean {
  const onServer = canonicalName(server ?? '');
  return (counter) =>
    (rule == null || counter.rule === rule) && (onServer === '' || (counter.server ?? onServer) === onServer);
}
