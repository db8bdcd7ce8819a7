import { Body, Controller, Get, Put, Query, Res } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation, ApiPropertyOptional, ApiTags, type SchemaObject } from '@nestjs/swagger';
import { IsOptional } from 'class-validator';
import type { FastifyReply } from 'fastify';
import { Allow, Caller, Expected, IsText, Problem, Tagged, type Actor, type Precondition } from '../../platform';
import { DryRunQuery, ImportReport } from '../dry-run';
import { Configuration } from './configuration';

/** What a PUT may hold. An export that cannot be applied again would be no backup. */
const MAX_BYTES = 4 * 1024 * 1024;

const listOf = (description: string): SchemaObject => ({ type: 'array', items: { type: 'object' }, description });
const DOCUMENT: SchemaObject = {
  type: 'object',
  description: 'Modules may add sections.',
  additionalProperties: true,
  properties: {
    version: { type: 'integer', enum: [1] },
    serverConfig: { $ref: '#/components/schemas/ServerConfigDto' },
    servers: listOf('Server configs, each with a name.'),
    surge: { type: 'object', description: 'The surge settings.' },
    policies: listOf('Policies, each with a name.'),
    organizations: listOf('{name, policy}'),
    groups: listOf('{name, policy}'),
    usercodes: listOf('Records, each with its usercode.'),
    accesscodes: listOf('{usercode, accesscode, ACLOGONVIOLLIMIT, ACVIOLLIMIT}'),
  },
};

class ExportQuery {
  @ApiPropertyOptional({ description: 'Sections to leave out, separated by commas.', example: 'usercodes,accesscodes' })
  @IsOptional()
  @IsText(1000)
  without?: string;
}

@ApiTags('imports')
@Controller('v1/admin/configuration')
export class ConfigurationController {
  constructor(private readonly configuration: Configuration) {}

  @Get()
  @Allow('auditor')
  @Tagged()
  @ApiOperation({ summary: 'Export the whole configuration as one document' })
  @ApiOkResponse({ schema: DOCUMENT })
  async export(
    @Query() { without = '' }: ExportQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<object> {
    const document = await this.configuration.export(
      without
        .split(',')
        .map((name) => name.trim())
        .filter(Boolean),
    );
    const text = `${JSON.stringify(document, null, 2)}\n`;
    if (Buffer.byteLength(text) > MAX_BYTES) {
      throw new Problem(
        409,
        'without must name the largest sections: the document would be over 4 MiB, too large to apply',
      );
    }
    void reply.type('application/json; charset=utf-8').serializer(() => text);
    return document;
  }

  @Put()
  @ApiOperation({ summary: 'Apply a configuration document, all or nothing' })
  @ApiBody({ schema: DOCUMENT })
  @ApiOkResponse({ type: ImportReport })
  apply(
    @Body() document: unknown,
    @Query() { dryRun }: DryRunQuery,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<ImportReport> {
    return this.configuration.apply(document, { dryRun, actor, expect });
  }
}
