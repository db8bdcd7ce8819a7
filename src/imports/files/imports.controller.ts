import { applyDecorators, Body, Controller, HttpCode, Post, Query } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Caller, type Actor } from '../../platform';
import { DryRunQuery, ImportReport } from '../dry-run';
import { FileImports } from './file-imports';

const Import = (format: string, summary: string): MethodDecorator =>
  applyDecorators(
    Post(format),
    HttpCode(200),
    ApiOperation({ summary }),
    ApiConsumes('text/plain', 'application/octet-stream'),
    ApiBody({ schema: { type: 'string', format: 'binary' } }),
    ApiOkResponse({ type: ImportReport }),
  );

@ApiTags('imports')
@Controller('v1/admin/imports')
export class ImportsController {
  constructor(private readonly imports: FileImports) {}

  @Import('hcl-compass', "Replace the server config's rules and lists with an HCL Compass login-security file")
  compass(@Body() file: Buffer, @Query() { dryRun }: DryRunQuery, @Caller() actor: Actor): Promise<ImportReport> {
    return this.imports.compass(file, dryRun, actor);
  }

  @Import('makeuser', 'Set attributes of usercodes and accesscodes with MAKEUSER statements')
  makeuser(@Body() file: Buffer, @Query() { dryRun }: DryRunQuery, @Caller() actor: Actor): Promise<ImportReport> {
    return this.imports.makeuser(file, dryRun, actor);
  }
}
