import type { LoggerService } from '@nestjs/common';
import { type Level, type Logger, pino } from 'pino';
import type { Config } from '../config/config';
import { StartError } from '../config/start-error';

/** Nest reports every module and route from these while it starts. */
const CHATTY = new Set(['NestFactory', 'InstanceLoader', 'RoutesResolver', 'RouterExplorer', 'NestApplication']);

/** Nest's logger as one JSON object a line on standard output. A message may be an object of fields, with `msg`. */
export class JsonLogger implements LoggerService {
  private readonly pino: Logger;

  constructor(level: Config['logLevel']) {
    const formatters = { level: (label: string): object => ({ level: label }) };
    this.pino = pino({ level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, process.stdout);
  }

  log(message: unknown, ...rest: unknown[]): void {
    this.write(CHATTY.has(rest.at(-1) as string) ? 'debug' : 'info', message, rest);
  }

  warn(message: unknown, ...rest: unknown[]): void {
    this.write('warn', message, rest);
  }

  error(message: unknown, ...rest: unknown[]): void {
    // Nest logs a failed start, or a port in use, and throws it as well. Whoever catches it reports it, as one line.
    const thrown = message instanceof StartError || rest.at(-1) === 'NestApplication';
    this.write(thrown ? 'debug' : 'error', message, rest);
  }

  fatal(message: unknown, ...rest: unknown[]): void {
    this.write('fatal', message, rest);
  }

  debug(message: unknown, ...rest: unknown[]): void {
    this.write('debug', message, rest);
  }

  verbose(message: unknown, ...rest: unknown[]): void {
    this.write('debug', message, rest);
  }

  private write(level: Level, message: unknown, rest: readonly unknown[]): void {
    if (!this.pino.isLevelEnabled(level)) return;
    const context = rest.at(-1);
    const [extra] = rest.slice(0, -1);
    const more = typeof extra === 'string' ? { stack: extra } : fieldsOf(extra ?? {});
    this.pino[level]({ context, ...more, ...fieldsOf(message) });
  }
}

function fieldsOf(value: unknown): object {
  if (typeof value !== 'object' || value === null) return { msg: String(value) };
  // An error's other fields may hold the values of a query.
  return 'stack' in value && 'message' in value ? { msg: value.message, stack: value.stack } : value;
}
