import { Body, Controller, Delete, Get, Injectable, Put, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags, IntersectionType } from '@nestjs/swagger';
import {
  Allow,
  ApiPage,
  Caller,
  Database,
  decodeCursor,
  Expected,
  NameParam,
  pageOf,
  PageQuery,
  Problem,
  Revision,
  Tagged,
  type Actor,
  type Page,
  type Precondition,
} from '../../platform';
import { Warnings } from '../../policies';
import type { AffiliationKind } from './affiliation.entity';
import { AffiliationDto, AffiliationItem, Affiliations } from './affiliations';

class SavedAffiliation extends IntersectionType(AffiliationDto, Warnings) {}

@Injectable()
abstract class AffiliationsController {
  protected abstract readonly kind: AffiliationKind;

  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly affiliations: Affiliations,
  ) {}

  @Get()
  @Allow('auditor')
  @ApiOperation({ summary: 'List them by name' })
  @ApiPage(AffiliationItem)
  async list(@Query() { limit, after }: PageQuery): Promise<Page<AffiliationItem>> {
    const rows = await this.affiliations.list(
      this.database,
      this.kind,
      decodeCursor(after, ['string'])?.[0],
      limit + 1,
    );
    return pageOf(rows, limit, ({ name }) => [name]);
  }

  @Get(':name')
  @Allow('auditor')
  @Tagged()
  @ApiOperation({ summary: 'Read which policy it gives its members' })
  @ApiOkResponse({ type: AffiliationDto })
  async get(@NameParam('name') name: string): Promise<AffiliationDto> {
    return (await this.affiliations.find(this.database, this.kind, name)) ?? this.missing(name);
  }

  @Put(':name')
  @Tagged()
  @ApiOperation({ summary: 'Create or replace one' })
  @ApiOkResponse({ type: SavedAffiliation })
  put(
    @NameParam('name') name: string,
    @Body() body: AffiliationDto,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<SavedAffiliation> {
    return this.database.transaction(async (transaction) => {
      await this.revision.bump(transaction);
      expect(await this.affiliations.find(transaction, this.kind, name));
      const saved = await this.affiliations.put(transaction, { kind: this.kind, name }, body, actor);
      return { ...saved, warnings: await this.affiliations.warningsOf(transaction, saved) };
    });
  }

  @Delete(':name')
  @ApiOperation({ summary: 'Delete one that has no members' })
  @ApiOkResponse({ schema: { properties: { deleted: { type: 'boolean' } } } })
  remove(@NameParam('name') name: string, @Caller() actor: Actor): Promise<{ deleted: true }> {
    return this.database.transaction(async (transaction) =>
      (await this.affiliations.remove(transaction, this.kind, name, actor)) ? { deleted: true } : this.missing(name),
    );
  }

  private missing(name: string): never {
    throw new Problem(404, `${this.kind} ${name} does not exist`);
  }
}

@ApiTags('groups')
@Controller('v1/admin/groups')
export class GroupsController extends AffiliationsController {
  protected readonly kind = 'group';
}

@ApiTags('organizations')
@Controller('v1/admin/organizations')
export class OrganizationsController extends AffiliationsController {
  protected readonly kind = 'organization';
}
