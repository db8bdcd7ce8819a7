import type { Command } from 'commander';
import type { AdminApi, AuditEntry, Finding, Usercode } from '../../client';
import { connect } from '../connect';
import { define, notBlank } from '../define';
import { type JsonOption, print, printJson } from '../terminal/output';
import { align } from '../terminal/table';
import { plain, timeAndDistance } from '../terminal/words';
import { barsOf, barsOfAddress, validityOf } from './bars';

type Row = readonly [label: string, text: string];

export function addStatus(program: Command): void {
  define(
    program,
    'status',
    'tell whether a usercode is locked, until when, and most likely why',
    'status ann',
    'status ann --json | jq .locked',
  )
    .argument('<name>', 'a usercode or an alias, in any spelling', notBlank)
    .action(async (name: string, { json }: JsonOption) => {
      const admin = connect();
      const { document: usercode } = await admin.usercode(name).get();
      await (json ? printJson(usercode) : print(align(await describe(admin, usercode))));
    });
}

async function describe(admin: AdminApi, usercode: Usercode): Promise<Row[]> {
  const name = usercode.usercode;
  const [diagnosis, bars, attempts] = await Promise.all([
    admin.usercode(name).diagnosis(),
    barsOf(admin, usercode),
    admin.audit.page({ usercode: name, type: 'attempt.succeeded,attempt.failed,attempt.refused', limit: 1 }),
  ]);
  const [last] = attempts.items;
  const lastFailed = usercode.counters.toSorted((a, b) =>
    (b.lastFailureAt ?? '').localeCompare(a.lastFailureAt ?? ''),
  )[0];
  // The audit log may be set to leave attempts out.
  const address = (lastFailed?.lastFailureAt ?? '') > (last?.at ?? '') ? lastFailed?.lastAddress : last?.address;
  const isQuiet = diagnosis.failures + diagnosis.refusals === 0;
  return [
    ['Usercode', name],
    ['State', stateOf(usercode, bars)],
    ...labelled('Refused', [...bars, ...(address ? await barsOfAddress(admin, address) : [])]),
    ['Failures', String(usercode.failures)],
    ['Last address', address ?? 'none'],
    ['Last attempt', last ? describeAttempt(last) : 'none in the audit log'],
    ...(isQuiet ? [] : describeFinding(diagnosis)),
    ...labelled(
      'Also possible',
      diagnosis.otherCauses.map(({ summary }) => summary),
    ),
  ];
}

function stateOf(usercode: Usercode, bars: readonly string[]): string {
  if (usercode.suspension) return 'SUSPENDED';
  if (validityOf(usercode)) return 'INACTIVE';
  if (usercode.locked || usercode.counters.some(({ locked }) => locked)) return 'LOCKED';
  return bars.length > 0 ? 'not locked, but attempts are refused' : 'not locked';
}

function describeAttempt({ type, at, details }: AuditEntry): string {
  const ending =
    type === 'attempt.refused'
      ? `refused (${plain(details.detector)} ${plain(details.reason)})`
      : type.replace('attempt.', '');
  return `${ending}, ${timeAndDistance(at)}`;
}

function describeFinding({ summary, evidence, nextStep }: Finding): Row[] {
  return [...labelled('Likely cause', [summary, ...evidence]), ['Next step', nextStep]];
}

function labelled(label: string, texts: readonly string[]): Row[] {
  return texts.map((text, place) => [place === 0 ? label : '', text]);
}
