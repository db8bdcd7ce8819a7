import { AddsDefaultRules, type Attempt, type DefaultRules, type Detector, Detects, type RulePatches } from 'lockward';
import { isIPv4 } from 'node:net';

/** Counts a whole IPv4 /24, for a guesser who moves from one address to its neighbour. */
@Detects('subnet')
export class SubnetDetector implements Detector {
  readonly allowedWith = 'address';

  subjectOf({ address }: Attempt): string | undefined {
    return address && isIPv4(address) ? address.replace(/\d+$/, '0/24') : undefined;
  }
}

@AddsDefaultRules()
export class SubnetRules implements DefaultRules {
  readonly rules: RulePatches = {
    subnet: { detector: 'subnet', limit: 100, window: 'firstFailure', windowSeconds: 600, onSuccess: 'clearOwn' },
  };
}
