import { applyDecorators, type Type } from '@nestjs/common';
import { ApiExtraModels, ApiOkResponse, ApiPropertyOptional, getSchemaPath } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { IsInt, IsOptional, isUUID, Max, Min } from 'class-validator';
import { badField } from './problem';
import { IsText, isText, isTime } from './validators';

const LONGEST_CURSOR = 65_536;

export class PageQuery {
  @ApiPropertyOptional({ type: 'integer', default: 100, minimum: 1, maximum: 1000 })
  @Transform(({ value }: { value: unknown }) => (typeof value === 'string' && /^-?\d+$/.test(value) ? +value : value))
  @IsInt()
  @Min(1)
  @Max(1000)
  limit: number = 100;

  @ApiPropertyOptional({ type: String, description: 'The `next` of the page before' })
  @IsOptional()
  @IsText(LONGEST_CURSOR)
  after?: string;
}

export interface Page<Item> {
  readonly items: Item[];
  readonly next: string | null;
}

/** What a part of a cursor may be. Choose the kind that the column takes, so that no cursor can fail in SQL. */
const KINDS = {
  string: (part: unknown) => isText(part, LONGEST_CURSOR),
  /** A safe integer. Compare it as a bigint. */
  number: (part: unknown) => Number.isSafeInteger(part),
  /** A bigint as pg gives it, in digits. */
  bigint: (part: unknown) => typeof part === 'string' && /^\d{1,18}$/.test(part),
  time: isTime,
  uuid: (part: unknown) => isUUID(part, 'loose'),
  hex: (part: unknown) => typeof part === 'string' && /^([0-9a-f]{2})*$/.test(part),
} satisfies Record<string, (part: unknown) => boolean>;

type Shape = readonly (keyof typeof KINDS)[];
type Parts<Of extends Shape> = { -readonly [Index in keyof Of]: Of[Index] extends 'number' ? number : string };

export function encodeCursor(parts: readonly (string | number)[]): string {
  return Buffer.from(JSON.stringify(parts)).toString('base64url');
}

/** `decodeCursor(after, ['time', 'uuid'])` gives the two parts, undefined for the first page, or throws a 400. */
export function decodeCursor<const Of extends Shape>(after: string, shape: Of): Parts<Of>;
export function decodeCursor<const Of extends Shape>(after: string | undefined, shape: Of): Parts<Of> | undefined;
export function decodeCursor(after: string | undefined, shape: Shape): unknown[] | undefined {
  if (after === undefined) return undefined;
  const parts = parse(after);
  if (parts?.length === shape.length && shape.every((kind, index) => KINDS[kind](parts[index]))) return parts;
  throw badField('after', 'must be the `next` of an earlier page of this list');
}

function parse(cursor: string): unknown[] | undefined {
  try {
    const parts: unknown = JSON.parse(Buffer.from(cursor, 'base64url').toString());
    return Array.isArray(parts) ? parts : undefined;
  } catch {
    return undefined;
  }
}

/** Ask the database for `limit + 1` rows: the extra one only tells that another page follows. */
export function pageOf<Row>(
  rowsPlusOne: readonly Row[],
  limit: number,
  cursorOf: (row: Row) => readonly (string | number)[],
): Page<Row> {
  const items = rowsPlusOne.slice(0, limit);
  const last = items.at(-1);
  return { items, next: rowsPlusOne.length > limit && last !== undefined ? encodeCursor(cursorOf(last)) : null };
}

export function ApiPage(item: Type): MethodDecorator {
  const properties = {
    items: { type: 'array', items: { $ref: getSchemaPath(item) } },
    next: { type: 'string', nullable: true, description: 'Pass it as `after` for the next page. null on the last' },
  };
  return applyDecorators(
    ApiExtraModels(item),
    ApiOkResponse({ description: 'One page', schema: { type: 'object', required: ['items', 'next'], properties } }),
  );
}
