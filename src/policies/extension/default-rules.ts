import { DiscoveryService } from '@nestjs/core';
import type { RulePatches } from '../resolution/layers';

/** Rules that a module adds to the defaults. Admins adjust them like any other. */
export interface DefaultRules {
  readonly rules: RulePatches;
}

/** Marks a provider as `DefaultRules`. */
export const AddsDefaultRules = DiscoveryService.createDecorator<void>();
