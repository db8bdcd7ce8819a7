import { Controller, Get, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiProperty, ApiPropertyOptional, ApiTags } from '@nestjs/swagger';
import type { Rules } from '../../engine';
import { Allow, ApiPage, decodeCursor, NameParam, pageOf, PageQuery, Problem, type Page } from '../../platform';
import { RULES_SCHEMA } from '../documents/rule-fields';
import type { Preset } from '../extension/preset';
import { Presets } from './presets';

class PresetSetting {
  @ApiProperty({ description: 'Its case is ignored.' }) name!: string;
  @ApiProperty({ enum: ['integer', 'number', 'boolean', 'choice', 'list'] }) type!: string;
  @ApiProperty() description!: string;
  @ApiProperty({
    oneOf: [{ type: 'number' }, { type: 'boolean' }, { type: 'string' }, { type: 'array', items: { type: 'string' } }],
  })
  default!: unknown;
  @ApiPropertyOptional({ example: 'seconds' }) unit?: string;
  @ApiPropertyOptional() minimum?: number;
  @ApiPropertyOptional() maximum?: number;
  @ApiPropertyOptional({ type: [String], description: 'What a choice or a list may hold.' }) values?: readonly string[];
}

class PresetItem {
  @ApiProperty({ example: 'mit-kerberos' }) name!: string;
  @ApiProperty() title!: string;
  @ApiProperty() description!: string;
  @ApiProperty({ type: [PresetSetting] }) settings!: PresetSetting[];
}

class PresetWithRules extends PresetItem {
  @ApiProperty({ ...RULES_SCHEMA, description: 'What the default settings come to.' }) rules!: Rules;
}

@ApiTags('policy')
@Allow('auditor')
@Controller('v1/admin/presets')
export class PresetsController {
  constructor(private readonly presets: Presets) {}

  @Get()
  @ApiOperation({ summary: 'List the presets with their settings' })
  @ApiPage(PresetItem)
  list(@Query() { limit, after }: PageQuery): Page<PresetItem> {
    const [last = ''] = after === undefined ? [] : decodeCursor(after, ['string']);
    const items = [...this.presets.all].filter(([name]) => name > last).map((entry) => itemOf(...entry));
    return pageOf(items.slice(0, limit + 1), limit, ({ name }) => [name]);
  }

  @Get(':name')
  @ApiOperation({ summary: 'Read a preset, with the rules that its default settings give' })
  @ApiOkResponse({ type: PresetWithRules })
  get(@NameParam('name') name: string): PresetWithRules {
    const preset = this.presets.all.get(name);
    if (!preset) throw new Problem(404, `preset ${name} does not exist`);
    return { ...itemOf(name, preset), rules: this.presets.expand(name, {}, '') };
  }
}

function itemOf(name: string, preset: Preset): Readonly<PresetItem> {
  const settings = Object.entries(preset.settings).map(([name, setting]) => {
    const { type, description, unit, minimum, maximum, values } = setting;
    return { name, type, description, default: setting.default, unit, minimum, maximum, values };
  });
  return { name, title: preset.title, description: preset.description, settings };
}
