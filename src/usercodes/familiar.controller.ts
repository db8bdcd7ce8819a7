import { Body, Controller, Delete, Get, HttpCode, Post, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiProperty, ApiPropertyOptional, ApiTags } from '@nestjs/swagger';
import { IsBoolean, IsOptional } from 'class-validator';
import { Counters, DEVICE_TOKEN_KEY } from '../attempts';
import { ADDRESS_LIFETIME, AUTHENTICATORS, forgetAcquaintances, subjectKey, type Ledger } from '../engine';
import {
  Allow,
  ApiPage,
  Caller,
  Database,
  decodeCursor,
  encodeCursor,
  EventBus,
  Keyring,
  NameParam,
  PageQuery,
  type Actor,
  type Page,
} from '../platform';
import { FamiliarityForgotten, SigningKeyRotated } from './events';
import { findUsercode } from './records/usercode-store';

class FamiliarAddress {
  @ApiProperty() address!: string;
  @ApiProperty({ enum: AUTHENTICATORS }) authenticator!: string;
  @ApiProperty({ format: 'date-time' }) lastLoginAt!: string;
  @ApiProperty({ format: 'date-time' }) expiresAt!: string;
}

class Rotation {
  @ApiPropertyOptional({ default: false, description: 'Also void every device token issued so far.' })
  @IsOptional()
  @IsBoolean()
  dropOld?: boolean;
}

class Rotated {
  @ApiProperty() rotated!: boolean;
  @ApiProperty() dropOld!: boolean;
}

@ApiTags('usercodes')
@Controller('v1/admin')
export class FamiliarController {
  constructor(
    private readonly database: Database,
    private readonly counters: Counters,
    private readonly keyring: Keyring,
    private readonly events: EventBus,
  ) {}

  @Get('usercodes/:usercode/familiar')
  @Allow('auditor')
  @ApiOperation({ summary: "List a usercode's familiar addresses, latest login first" })
  @ApiPage(FamiliarAddress)
  list(@NameParam('usercode') name: string, @Query() { limit, after }: PageQuery): Promise<Page<FamiliarAddress>> {
    const [given] = decodeCursor(after, ['number']) ?? [0];
    return this.database.transaction(async (transaction) => {
      const subject = subjectKey('user', (await findUsercode(transaction, name)).usercode);
      const { ledger } = await this.counters.read(transaction, [subject]);
      const rest = familiarAddresses(ledger, subject).slice(given);
      return { items: rest.slice(0, limit), next: rest.length > limit ? encodeCursor([given + limit]) : null };
    });
  }

  @Delete('usercodes/:usercode/familiar')
  @ApiOperation({ summary: "Forget a usercode's familiar addresses, and void its device tokens" })
  @ApiOkResponse({ schema: { properties: { deleted: { type: 'boolean' } } } })
  forget(@NameParam('usercode') name: string, @Caller() actor: Actor): Promise<{ deleted: true }> {
    return this.database.transaction(async (transaction) => {
      const { usercode } = await findUsercode(transaction, name);
      const subject = subjectKey('user', usercode);
      const details = await this.counters.change(transaction, [subject], { actor }, ({ ledger }) => {
        const addresses = familiarAddresses(ledger, subject).length;
        const authenticators = Object.keys(ledger.record(subject).familiar ?? {});
        forgetAcquaintances(ledger, subject, Infinity);
        return { authenticators, addresses };
      });
      await this.events.publish(transaction, [new FamiliarityForgotten({ actor, usercode, details })]);
      return { deleted: true };
    });
  }

  @Post('signing-keys/rotate')
  @HttpCode(200)
  @ApiOperation({ summary: 'Sign device tokens with a new key from now on' })
  @ApiOkResponse({ type: Rotated })
  rotate(@Body() body: Rotation, @Caller() actor: Actor): Promise<Rotated> {
    const dropOld = body.dropOld ?? false;
    return this.database.transaction(async (transaction) => {
      await this.keyring.rotate(transaction, DEVICE_TOKEN_KEY, { dropOld });
      const details = { purpose: DEVICE_TOKEN_KEY, dropOld };
      await this.events.publish(transaction, [new SigningKeyRotated({ actor, details })]);
      return { rotated: true, dropOld };
    });
  }
}

function familiarAddresses(ledger: Ledger, subject: string): FamiliarAddress[] {
  return Object.entries(ledger.record(subject).familiar ?? {})
    .flatMap(([authenticator, { addresses }]) => addresses.map(([address, at]) => ({ address, authenticator, at })))
    .filter(({ at }) => at + ADDRESS_LIFETIME > ledger.now)
    .sort((a, b) => b.at - a.at)
    .map(({ address, authenticator, at }) => ({
      address,
      authenticator,
      lastLoginAt: new Date(at).toISOString(),
      expiresAt: new Date(at + ADDRESS_LIFETIME).toISOString(),
    }));
}
