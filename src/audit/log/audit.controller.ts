import { Controller, Get, Query, StreamableFile } from '@nestjs/common';
import { ApiOperation, ApiTags } from '@nestjs/swagger';
import { Readable } from 'node:stream';
import { Allow, ApiPage, badField, canonicalName, countedAddress, type Page } from '../../platform';
import { CSV_HEADER, csvLines } from './audit-csv';
import { AuditLog, type AuditFilter } from './audit-log';
import { AuditEntry, AuditQuery } from './audit.dto';
import { boundsOf } from './period';

@ApiTags('audit')
@Controller('v1/admin/audit')
export class AuditController {
  constructor(private readonly log: AuditLog) {}

  @Get()
  @Allow('auditor')
  @ApiOperation({ summary: 'List the audit log, newest first, or export it as CSV' })
  @ApiPage(AuditEntry)
  async list(@Query() query: AuditQuery, @Query() given: object): Promise<Page<AuditEntry> | StreamableFile> {
    const filter = await this.filterOf(query);
    if (query.format === 'json') return this.log.page(filter, query.limit, query.after);
    return this.export(this.log.pages(filter, 'limit' in given ? query.limit : Infinity, query.after));
  }

  /** A page is read only once the caller has taken the one before, and none after the caller has left. */
  private async export(pages: AsyncGenerator<Page<AuditEntry>, void>): Promise<StreamableFile> {
    // Until the reply begins, an error can still be told by its status.
    const first = await pages.next();
    async function* chunks(): AsyncGenerator<string> {
      yield CSV_HEADER + csvLines(first.value?.items ?? []);
      for await (const { items } of pages) yield csvLines(items);
    }
    return new StreamableFile(Readable.from(chunks(), { objectMode: false }), {
      type: 'text/csv; charset=utf-8',
      disposition: 'attachment; filename="audit.csv"',
    });
  }

  private async filterOf(query: AuditQuery): Promise<AuditFilter> {
    const name = canonicalName(query.usercode ?? '');
    const address = query.address?.trim() ? countedAddress(query.address) : null;
    if (address === undefined) throw badField('address', 'must be one IP address or host name');
    const types = query.type?.split(/[\s,]+/).filter(Boolean);
    return {
      ...boundsOf(query),
      address: address ?? undefined,
      types: types?.length ? types : undefined,
      usercode: name === '' ? undefined : await this.log.usercodeOf(name),
    };
  }
}
