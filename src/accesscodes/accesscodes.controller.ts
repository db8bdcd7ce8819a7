import { Body, Controller, Delete, Get, HttpCode, Patch, Post } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation, ApiTags, IntersectionType } from '@nestjs/swagger';
import { attributeProperties, UnlockReason, UnlockReply } from '../attempts';
import { Allow, badField, Caller, Database, NameParam, Problem, type Actor } from '../platform';
import { Warnings } from '../policies';
import { ATTRIBUTES } from './accesscode-editor';
import { Accesscodes } from './accesscodes';
import { EntryGroups } from './entry-views';

class SavedEntries extends IntersectionType(EntryGroups, Warnings) {}

const ATTRIBUTES_SCHEMA = { type: 'object', additionalProperties: false, properties: attributeProperties(ATTRIBUTES) };

@ApiTags('accesscodes')
@Controller('v1/admin/usercodes/:usercode/accesscodes')
export class AccesscodesController {
  constructor(
    private readonly database: Database,
    private readonly accesscodes: Accesscodes,
  ) {}

  @Get()
  @Allow('auditor')
  @ApiOperation({ summary: "Read a usercode's ACLOGONINFO and ACVIOLINFO groups" })
  @ApiOkResponse({ type: EntryGroups })
  list(@NameParam('usercode') usercode: string): Promise<EntryGroups> {
    return this.database.transaction((transaction) => this.accesscodes.view(transaction, usercode));
  }

  @Get(':accesscode')
  @Allow('auditor')
  @ApiOperation({ summary: "Read one accesscode's entries" })
  @ApiOkResponse({ type: EntryGroups })
  get(@NameParam('usercode') usercode: string, @NameParam('accesscode') accesscode: string): Promise<EntryGroups> {
    return this.database.transaction((transaction) => this.accesscodes.view(transaction, usercode, accesscode));
  }

  @Patch(':accesscode')
  @ApiOperation({ summary: "Set attributes of an accesscode's entries" })
  @ApiBody({
    schema: {
      anyOf: [
        ATTRIBUTES_SCHEMA,
        { type: 'object', required: ['attributes'], properties: { attributes: ATTRIBUTES_SCHEMA } },
      ],
    },
  })
  @ApiOkResponse({ type: SavedEntries })
  patch(
    @NameParam('usercode') usercode: string,
    @NameParam('accesscode') accesscode: string,
    @Body() body: unknown,
    @Caller() actor: Actor,
  ): Promise<SavedEntries> {
    const attributes = attributesIn(body);
    return this.database.transaction(async (transaction) => {
      const warnings = await this.accesscodes.set(transaction, { usercode, accesscode }, attributes, actor);
      return { ...(await this.accesscodes.view(transaction, usercode, accesscode)), warnings };
    });
  }

  @Delete(':accesscode')
  @ApiOperation({ summary: "Delete an accesscode's entries, with their counts, limits and suspension" })
  @ApiOkResponse({ schema: { properties: { deleted: { type: 'boolean' } } } })
  remove(
    @NameParam('usercode') usercode: string,
    @NameParam('accesscode') accesscode: string,
    @Caller() actor: Actor,
  ): Promise<{ deleted: true }> {
    return this.database.transaction(async (transaction) => {
      if (await this.accesscodes.remove(transaction, { usercode, accesscode }, actor)) return { deleted: true };
      throw new Problem(404, `accesscode ${accesscode} has no entry`);
    });
  }

  @Post(':accesscode/unlock')
  @HttpCode(200)
  @Allow('helpdesk')
  @ApiOperation({ summary: "Lift an accesscode's locks and clear its counts" })
  @ApiOkResponse({ type: UnlockReply })
  unlock(
    @NameParam('usercode') usercode: string,
    @NameParam('accesscode') accesscode: string,
    @Body() { reason }: UnlockReason,
    @Caller() actor: Actor,
  ): Promise<UnlockReply> {
    return this.database.transaction(async (transaction) => ({
      unlocked: await this.accesscodes.unlock(transaction, usercode, accesscode, { actor, reason }),
    }));
  }

  @Post('unlock')
  @HttpCode(200)
  @Allow('helpdesk')
  @ApiOperation({ summary: "Unlock all of a usercode's accesscodes" })
  @ApiOkResponse({ type: UnlockReply })
  unlockAll(
    @NameParam('usercode') usercode: string,
    @Body() { reason }: UnlockReason,
    @Caller() actor: Actor,
  ): Promise<UnlockReply> {
    return this.database.transaction(async (transaction) => ({
      unlocked: await this.accesscodes.unlock(transaction, usercode, undefined, { actor, reason }),
    }));
  }
}

/** The attributes may stand alone, or under `attributes` as a usercode's do. */
function attributesIn(body: unknown): Record<string, unknown> {
  const fields = requireObject(body, 'body');
  return Object.keys(fields).join() === 'attributes' ? requireObject(fields.attributes, 'attributes') : fields;
}

function requireObject(value: unknown, field: string): Record<string, unknown> {
  if (Buffer.isBuffer(value)) throw new Problem(415, 'Content-Type must be application/json');
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw badField(field, 'must be an object');
  return value as Record<string, unknown>;
}
