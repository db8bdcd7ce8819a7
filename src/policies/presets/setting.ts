import { MAX_SECONDS } from '../../engine';
import { MAX_COUNT } from '../documents/rule-fields';

/** One setting of a preset. All but `expected` and `read` is shown to admins. */
export interface Setting<Value = unknown> {
  readonly type: 'integer' | 'number' | 'boolean' | 'choice' | 'list';
  readonly description: string;
  readonly default: Value;
  readonly unit?: string;
  readonly minimum?: number;
  readonly maximum?: number;
  /** What a choice or a list may hold. */
  readonly values?: readonly string[];
  /** Ends the sentence "... must be". */
  readonly expected: string;
  /** undefined for a value that the setting does not take. */
  read(given: unknown): Value | undefined;
}

interface Range {
  readonly unit?: string;
  readonly minimum?: number;
  readonly maximum?: number;
}

const DECIMAL = /^[+-]?\d+(\.\d+)?$/;
const SWITCHES = new Map([
  ...['true', 'on', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'off', 'no', '0'].map((word) => [word, false] as const),
]);

function textOf(given: unknown): string {
  const plain = typeof given === 'string' || typeof given === 'number' || typeof given === 'boolean';
  return plain ? String(given).trim().toLowerCase() : '';
}

function numeric(
  type: 'integer' | 'number',
  usual: number,
  description: string,
  range: Required<Range>,
): Setting<number> {
  const { minimum, maximum } = range;
  return {
    type,
    description,
    default: usual,
    ...range,
    expected: `a ${type === 'integer' ? 'whole ' : ''}number of ${range.unit} from ${minimum} to ${maximum}`,
    read(given): number | undefined {
      const value = DECIMAL.test(textOf(given)) ? Number(given) : NaN;
      return value >= minimum && value <= maximum && (type === 'number' || Number.isInteger(value)) ? value : undefined;
    },
  };
}

/** The kinds of setting. Each takes its value as JSON, or as the text that a config file would hold. */
export const setting = {
  count(usual: number, description: string, range: Range = {}): Setting<number> {
    return numeric('integer', usual, description, { unit: 'failures', minimum: 0, maximum: MAX_COUNT, ...range });
  },

  /** Any number, by default of seconds and from 0. */
  amount(usual: number, description: string, range: Range = {}): Setting<number> {
    return numeric('number', usual, description, { unit: 'seconds', minimum: 0, maximum: MAX_SECONDS, ...range });
  },

  /** Seconds above 0. */
  period(usual: number, description: string): Setting<number> {
    return setting.amount(usual, description, { minimum: 0.001 });
  },

  flag(usual: boolean, description: string): Setting<boolean> {
    const expected = 'true or false (or on, off, yes, no, 1, 0)';
    return { type: 'boolean', description, default: usual, expected, read: (given) => SWITCHES.get(textOf(given)) };
  },

  /** The first value is the default. */
  choice<const Word extends string>(values: readonly [Word, ...Word[]], description: string): Setting<Word> {
    return {
      type: 'choice',
      description,
      default: values[0],
      values,
      expected: `one of ${values.join(', ')}`,
      read: (given) => values.find((value) => value.toLowerCase() === textOf(given)),
    };
  },

  /** One or more of the values, and by default all. As text, they are separated by commas. */
  list<const Word extends string>(values: readonly Word[], description: string): Setting<readonly Word[]> {
    return {
      type: 'list',
      description,
      default: values,
      values,
      expected: `a list of one or more of ${values.join(', ')}`,
      read(given): Word[] | undefined {
        const words = new Set((Array.isArray(given) ? given : textOf(given).split(',')).map(textOf));
        const known = values.filter((value) => words.has(value.toLowerCase()));
        return known.length > 0 && known.length === words.size ? known : undefined;
      },
    };
  },
};
