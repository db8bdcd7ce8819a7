import { Injectable } from '@nestjs/common';
import { AttributeKeepers, type AttributeEdit } from '../../attempts';
import { Database, joinNames, Revision, type Actor, type Transaction } from '../../platform';
import { ALL_SERVERS, PolicyResolver, ServerConfigs } from '../../policies';
import { allOrNothing, type ImportReport } from '../dry-run';
import { parseCompass } from './hcl-compass';
import { linesOf } from './lines';
import { parseMakeuser } from './makeuser';

/** Each file is read in full before its transaction starts. */
@Injectable()
export class FileImports {
  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly serverConfigs: ServerConfigs,
    private readonly resolver: PolicyResolver,
    private readonly keepers: AttributeKeepers,
  ) {}

  /** Replaces the common server config's rules and lists, and leaves its other settings. */
  compass(bytes: Buffer, dryRun: boolean, actor: Actor): Promise<ImportReport> {
    const { settings, allow, block, warnings } = parseCompass(linesOf(bytes));
    return allOrNothing(this.database, dryRun, async (transaction) => {
      await this.revision.bump(transaction);
      const before = (await this.serverConfigs.find(transaction, ALL_SERVERS)) ?? null;
      const config = { ...before, preset: 'hcl-compass', settings, rules: {}, allow, block };
      const { warnings: doubts, ...after } = await this.serverConfigs.put(transaction, ALL_SERVERS, config, actor);
      if (after.enforce === false)
        doubts.push('The server config has enforce false, so nothing is counted or refused.');
      const same = JSON.stringify(before) === JSON.stringify(after);
      return {
        changes: same ? [] : [{ section: 'serverConfig', name: null, before, after }],
        warnings: [...warnings, ...doubts],
      };
    });
  }

  makeuser(bytes: Buffer, dryRun: boolean, actor: Actor): Promise<ImportReport> {
    const vocabulary = { usercode: this.keepers.kinds('usercode'), accesscode: this.keepers.kinds('accesscode') };
    const { edits, warnings } = parseMakeuser(linesOf(bytes), vocabulary);
    return allOrNothing(this.database, dryRun, async (transaction) => {
      const report = await this.keepers.set(transaction, await this.merged(transaction, edits), actor);
      const changes = report.changes.map(({ usercode, accesscode, before, after }) =>
        accesscode === undefined
          ? { section: 'usercodes', name: usercode, before, after }
          : { section: 'accesscodes', name: joinNames(usercode, accesscode), before, after },
      );
      return { changes, warnings: [...warnings, ...report.warnings] };
    });
  }

  /** One edit for each usercode and accesscode, under whichever names it came. The later value wins. */
  private async merged(transaction: Transaction, edits: readonly AttributeEdit[]): Promise<AttributeEdit[]> {
    const names = [...new Set(edits.map(({ usercode }) => usercode))];
    const advice = await this.resolver.advise(
      transaction,
      names.map((usercode) => ({ usercode })),
    );
    const owners = new Map(
      names.map((name, index) => [name, advice[index]?.findLast((each) => each.usercode)?.usercode]),
    );
    const merged = new Map<string, AttributeEdit>();
    for (const edit of edits) {
      const usercode = owners.get(edit.usercode) ?? edit.usercode;
      const key = joinNames(usercode, edit.accesscode ?? '');
      merged.set(key, { ...edit, usercode, attributes: { ...merged.get(key)?.attributes, ...edit.attributes } });
    }
    return [...merged.values()];
  }
}
