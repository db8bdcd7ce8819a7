import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import type { Attempt } from '../../engine';
import { StartError } from '../../platform';
import { NAME_PATTERN } from '../documents/rule-fields';
import { discover } from './discover';

/** Tells whose attempts a rule counts. */
export interface Detector {
  /** The subject, or undefined where the attempt has none. It must depend on the attempt alone. */
  subjectOf(attempt: Attempt): string | undefined;
  /** Which of the attempt's names, when it is on the allow list, makes rules skip this subject. */
  readonly allowedWith?: 'usercode' | 'address';
}

/** Marks a provider as the `Detector` of this name. An attempt may then also give `subjects: {[name]: value}`. */
export const Detects = DiscoveryService.createDecorator<string>();

@Injectable()
export class Detectors implements OnModuleInit {
  private readonly byName = new Map<string, Detector>();

  constructor(private readonly discovery: DiscoveryService) {}

  get all(): ReadonlyMap<string, Detector> {
    return this.byName;
  }

  onModuleInit(): void {
    for (const { provider, options: name } of discover<Detector, string>(this.discovery, Detects)) {
      if (!NAME_PATTERN.test(name)) throw new StartError(`The detector name "${name}" is not a plain word`);
      if (this.byName.has(name)) throw new StartError(`Two modules define the detector "${name}"`);
      this.byName.set(name, provider);
    }
  }
}
