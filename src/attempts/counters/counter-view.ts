import { ApiProperty } from '@nestjs/swagger';
import {
  AUTHENTICATORS,
  firstAt,
  splitSubjectKey,
  total,
  waitEnd,
  type Authenticator,
  type Client,
  type Counter,
  type Rule,
} from '../../engine';

const Time = (description?: string): PropertyDecorator =>
  ApiProperty({ type: String, format: 'date-time', nullable: true, description });

/** A counter as admins see it. */
export class CounterView {
  @ApiProperty() detector!: string;
  @ApiProperty() rule!: string;
  @ApiProperty({ description: 'A subject of several parts has them joined by |.' }) subject!: string;
  @ApiProperty({ type: String, nullable: true, description: 'Where the rule separates by server.' }) server!:
    string | null;
  @ApiProperty({ enum: AUTHENTICATORS, nullable: true, description: 'Where the rule separates by authenticator.' })
  authenticator!: Authenticator | null;
  @ApiProperty({
    enum: ['device', 'address', 'unfamiliar'],
    nullable: true,
    description: 'Where the rule is familiar.',
  })
  client!: Client | null;
  @ApiProperty() locked!: boolean;
  @ApiProperty() failures!: number;
  @Time() firstFailureAt!: string | null;
  @Time() lastFailureAt!: string | null;
  @ApiProperty({ type: String, nullable: true }) lastAddress!: string | null;
  @Time() lockedAt!: string | null;
  @Time('null also for a lock that lasts until unlocked.') lockedUntil!: string | null;
  @Time('The end of a delay or of a full rate limit, which refuse without a lock.') delayedUntil!: string | null;
}

/** Under a rule that is not enforced, a lock refuses nothing and is not shown. Without a rule, it is. */
export function viewOf(subject: string, counter: Counter, rule?: Rule): CounterView {
  const { key, failures } = counter;
  const enforced = !rule || rule.mode === 'enforce';
  const lock = enforced ? counter.lock : undefined;
  const delayed =
    rule && enforced ? Math.max(waitEnd(counter, rule, 'delayed'), waitEnd(counter, rule, 'rate-limited')) : 0;
  const names = splitSubjectKey(subject);
  return {
    detector: names.detector,
    rule: key.rule,
    subject: names.subject,
    server: key.server === '' ? null : (key.server ?? null),
    authenticator: key.authenticator ?? null,
    client: key.client ?? null,
    locked: lock !== undefined,
    failures: total(failures),
    firstFailureAt: isoTime(firstAt(failures)),
    lastFailureAt: isoTime(failures.at(-1)?.at),
    lastAddress: failures.at(-1)?.address ?? null,
    lockedAt: isoTime(lock?.at),
    lockedUntil: isoTime(lock?.until),
    delayedUntil: isoTime(delayed),
  };
}

function isoTime(time: number | null | undefined): string | null {
  return time && time < Infinity ? new Date(time).toISOString() : null;
}
