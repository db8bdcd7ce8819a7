import { Body, Controller, Delete, Get, Put, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiProperty, ApiTags, IntersectionType } from '@nestjs/swagger';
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
import { PolicyDto, Warnings, type Policy } from '../documents/policy';
import { NamedPolicies } from './named-policies';

class SavedPolicy extends IntersectionType(PolicyDto, Warnings) {}

class PolicyItem extends PolicyDto {
  @ApiProperty() name!: string;
}

@ApiTags('policy')
@Controller('v1/admin/policies')
export class NamedPoliciesController {
  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly policies: NamedPolicies,
  ) {}

  @Get()
  @Allow('auditor')
  @ApiOperation({ summary: 'List the named policies' })
  @ApiPage(PolicyItem)
  async list(@Query() { limit, after }: PageQuery): Promise<Page<PolicyItem>> {
    const [last] = after === undefined ? [] : decodeCursor(after, ['string']);
    return pageOf(await this.policies.list(this.database, last, limit + 1), limit, ({ name }) => [name]);
  }

  @Get(':name')
  @Allow('auditor')
  @Tagged()
  @ApiOperation({ summary: 'Read a named policy' })
  @ApiOkResponse({ type: PolicyDto })
  async get(@NameParam('name') name: string): Promise<Policy> {
    return (await this.policies.find(this.database, name)) ?? missing(name);
  }

  @Put(':name')
  @Tagged()
  @ApiOperation({ summary: 'Create or replace a named policy' })
  @ApiOkResponse({ type: SavedPolicy })
  put(
    @NameParam('name') name: string,
    @Body() body: PolicyDto,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<SavedPolicy> {
    return this.database.transaction(async (transaction) => {
      await this.revision.bump(transaction);
      expect(await this.policies.find(transaction, name));
      return this.policies.put(transaction, name, body, actor);
    });
  }

  @Delete(':name')
  @ApiOperation({ summary: 'Delete a named policy that is not in use' })
  remove(@NameParam('name') name: string, @Caller() actor: Actor): Promise<{ deleted: true }> {
    return this.database.transaction(async (transaction) =>
      (await this.policies.remove(transaction, name, actor)) ? { deleted: true } : missing(name),
    );
  }
}

function missing(name: string): never {
  throw new Problem(404, `policy ${name} does not exist`);
}
