import { Injectable } from '@nestjs/common';

/** What a person reads when the service has started. */
@Injectable()
export class StartMessage {
  private readonly lines: ((url: string) => string)[] = [(url): string => `API reference: ${url}/docs`];

  /** Adds a line, such as ``(url) => `Console: ${url}/console` ``. Call it before the service listens. */
  add(line: (url: string) => string): void {
    this.lines.push(line);
  }

  render(url: string, newAdminKey: string | undefined): string {
    const lines = [`Lockward is listening on ${url}`, ...this.lines.map((line) => line(url))];
    if (newAdminKey !== undefined) {
      lines.push(
        '',
        `Admin key, shown only this once: ${newAdminKey}`,
        '',
        'Ask whether a login may be checked:',
        `  curl ${url}/v1/attempts -H 'Authorization: Bearer ${newAdminKey}' -H 'Content-Type: application/json' -d '{"usercode":"ann"}'`,
      );
    }
    return `${lines.join('\n')}\n`;
  }
}
