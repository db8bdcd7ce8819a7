import { Controller, Get, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiProperty, ApiPropertyOptional, ApiTags } from '@nestjs/swagger';
import { IsOptional, IsString } from 'class-validator';
import type { Rule } from '../../engine';
import { Allow, canonicalName, Database, NameParam } from '../../platform';
import { PolicyResolver, type Provenance, type ResolvedRule } from '../../policies';
import { originOf, OriginQuery } from '../records/usercode.dto';

class EffectivePolicyQuery extends OriginQuery {
  @ApiPropertyOptional({ description: "Take in the limits of this accesscode's entries." })
  @IsOptional()
  @IsString()
  accesscode?: string;
}

type Explained = Record<string, Provenance & { value: unknown }>;

class EffectivePolicyView {
  @ApiProperty() usercode!: string;
  @ApiProperty({ description: 'Every value comes from the defaults.' }) isDefault!: boolean;
  @ApiProperty({ description: 'false: the server config has turned all counting off.' }) enforce!: boolean;
  @ApiProperty({
    type: 'object',
    description: 'Each field of each rule, with its tier and the policy, group, organisation or server that set it.',
    additionalProperties: {
      type: 'object',
      additionalProperties: {
        type: 'object',
        required: ['value', 'source'],
        properties: {
          value: {},
          source: { type: 'string', enum: ['user', 'server', 'default'] },
          from: { type: 'string' },
        },
      },
    },
  })
  rules!: Record<string, Explained>;
}

@ApiTags('usercodes')
@Controller('v1/admin/usercodes')
export class EffectivePolicyController {
  constructor(
    private readonly database: Database,
    private readonly resolver: PolicyResolver,
  ) {}

  @Get(':usercode/policy')
  @Allow('auditor')
  @ApiOperation({ summary: "Read a usercode's effective policy, with the source of each value" })
  @ApiOkResponse({ type: EffectivePolicyView })
  async get(@NameParam('usercode') name: string, @Query() query: EffectivePolicyQuery): Promise<EffectivePolicyView> {
    const accesscode = canonicalName(query.accesscode ?? '') || undefined;
    const { usercode, resolved, settings } = await this.database.transaction((transaction) =>
      this.resolver.resolveOne(transaction, { ...originOf(query), usercode: name, accesscode }),
    );
    const rules = Object.fromEntries([...resolved].map(([ruleName, rule]) => [ruleName, explain(rule)]));
    const untouched = Object.values(rules).every((rule) =>
      Object.values(rule).every(({ source }) => source === 'default'),
    );
    return { usercode: usercode ?? name, isDefault: untouched && settings.enforce, enforce: settings.enforce, rules };
  }
}

function explain({ rule, provenance }: ResolvedRule): Explained {
  const fields = Object.keys(rule) as (keyof Rule)[];
  return Object.fromEntries(fields.map((field) => [field, { value: rule[field], ...provenance[field] }]));
}
