import { applyDecorators } from '@nestjs/common';
import { ApiPropertyOptional } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import {
  ArrayMaxSize,
  IsArray,
  IsBoolean,
  IsNumber,
  IsObject,
  IsOptional,
  IsString,
  Max,
  Min,
  ValidateNested,
} from 'class-validator';
import { badField, requireName } from '../../platform';
import { DEFAULT_SETTINGS } from '../defaults';
import { canonicalListAddress, type ListEntries } from '../resolution/subject-list';
import { PolicyDto, storedPolicy, type Policy } from './policy';

const MAX_LIST_ENTRIES = 100_000;

const Entries = (description: string): PropertyDecorator =>
  applyDecorators(
    ApiPropertyOptional({ type: [String], description }),
    IsOptional(),
    IsArray(),
    ArrayMaxSize(MAX_LIST_ENTRIES),
    IsString({ each: true }),
  );
const Flag = (description: string): PropertyDecorator =>
  applyDecorators(ApiPropertyOptional({ type: Boolean, nullable: true, description }), IsOptional(), IsBoolean());
const Amount = (minimum: number, maximum: number, description: string): PropertyDecorator =>
  applyDecorators(
    ApiPropertyOptional({ type: Number, nullable: true, minimum, maximum, description }),
    IsOptional(),
    IsNumber(),
    Min(minimum),
    Max(maximum),
  );
const Part = (type: new () => object): PropertyDecorator =>
  applyDecorators(
    ApiPropertyOptional({ type }),
    IsOptional(),
    IsObject(),
    ValidateNested(),
    Type(() => type),
  );

class ListDto {
  @Entries('Usercodes or aliases.') usercodes?: readonly string[] | null;
  @Entries('IP addresses, CIDR ranges or host names.') addresses?: readonly string[] | null;
}

class LogDto {
  @Flag('Locks that start and end.') lockouts?: boolean | null;
  @Flag('Failed, refused and cancelled attempts.') failures?: boolean | null;
  @Flag('Successful attempts.') successes?: boolean | null;
}

/** In one server's config, a setting that is null comes from the common config. */
export class ServerConfigDto extends PolicyDto {
  @Flag('false: nothing is counted or refused.') enforce?: boolean | null;
  @Part(ListDto) allow?: ListDto | null;
  @Part(ListDto) block?: ListDto | null;
  @Flag('Count and refuse a recovery wherever a password login would be.') badPasswordSimulation?: boolean | null;
  @Amount(0.001, 86_400, 'An attempt with no outcome by then is a failure.') attemptTimeoutSeconds?: number | null;
  @Part(LogDto) log?: LogDto | null;
  @Amount(0, 36_500, 'Idle counters are deleted after this. 0 keeps them.') forgetAfterDays?: number | null;
  @Amount(0, 36_500, 'Audit entries are deleted after this. 0 keeps them.') auditRetentionDays?: number | null;
}

/** A server config as it is stored. */
export interface ServerConfig extends Policy {
  readonly enforce: boolean | null;
  readonly allow: ListEntries;
  readonly block: ListEntries;
  readonly badPasswordSimulation: boolean | null;
  readonly attemptTimeoutSeconds: number | null;
  readonly log: Readonly<Record<keyof LogDto, boolean | null>>;
  readonly forgetAfterDays: number | null;
  readonly auditRetentionDays: number | null;
}

/** Spells out the defaults in the common config. `path` is put before the field that an error names. */
export function storedServerConfig(input: ServerConfigDto, common: boolean, path = ''): ServerConfig {
  const defaults = common ? DEFAULT_SETTINGS : undefined;
  return {
    ...storedPolicy(input),
    enforce: input.enforce ?? null,
    allow: storedList(input.allow, `${path}allow`),
    block: storedList(input.block, `${path}block`),
    badPasswordSimulation: input.badPasswordSimulation ?? defaults?.badPasswordSimulation ?? null,
    attemptTimeoutSeconds: input.attemptTimeoutSeconds ?? defaults?.attemptTimeoutSeconds ?? null,
    log: {
      lockouts: input.log?.lockouts ?? defaults?.log.lockouts ?? null,
      failures: input.log?.failures ?? defaults?.log.failures ?? null,
      successes: input.log?.successes ?? defaults?.log.successes ?? null,
    },
    forgetAfterDays: input.forgetAfterDays ?? defaults?.forgetAfterDays ?? null,
    auditRetentionDays: input.auditRetentionDays ?? defaults?.auditRetentionDays ?? null,
  };
}

function storedList(list: ListDto | null | undefined, field: string): ListEntries {
  const usercodes = list?.usercodes?.map((text, index) => requireName(text, `${field}.usercodes[${String(index)}]`));
  const addresses = list?.addresses?.map((text, index) => {
    const address = canonicalListAddress(text);
    if (address !== undefined) return address;
    throw badField(`${field}.addresses[${String(index)}]`, 'must be an IP address, a CIDR range or a host name');
  });
  return { usercodes: [...new Set(usercodes)], addresses: [...new Set(addresses)] };
}
