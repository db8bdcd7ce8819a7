import { Injectable } from '@nestjs/common';
import type { Rules } from '../../engine';
import { badField } from '../../platform';

@Injectable()
export class Presets {
  /** The preset's rules, each with every field. `path` is put before the field that an error names. */
  expand(name: string, _settings: Readonly<Record<string, unknown>>, path: string): Rules {
    throw badField(`${path}preset`, `is not a known preset: ${name}`);
  }
}
