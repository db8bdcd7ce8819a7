import { DiscoveryService } from '@nestjs/core';
import type { RulePatches } from '../resolution/layers';

/** Rules that a module adds to the defaults. Admins adjust them like any other. */
export interface DefaultRules {
  readonly rules: RulePatches;
  /** Keeps them on under a preset, which knows nothing of what the module must protect. */
  readonly outlastsPresets?: boolean;
}

/** Marks a provider as `DefaultRules`. */
export const AddsDefaultRules = DiscoveryService.createDecorator<undefined>();
