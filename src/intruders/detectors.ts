import type { Attempt } from '../engine';
import { joinNames } from '../platform';
import { Detects, type Detector } from '../policies';

@Detects('user')
class UserDetector implements Detector {
  readonly allowedWith = 'usercode';

  subjectOf({ usercode }: Attempt): string | undefined {
    return usercode;
  }
}

/** An address on the allow list does not exempt it: that would leave every name unlimited behind a shared proxy. */
@Detects('userAddress')
class UserAddressDetector implements Detector {
  readonly allowedWith = 'usercode';

  subjectOf({ usercode, address }: Attempt): string | undefined {
    return usercode && address && joinNames(usercode, address);
  }
}

@Detects('accesscode')
class AccesscodeDetector implements Detector {
  readonly allowedWith = 'usercode';

  subjectOf({ usercode, accesscode }: Attempt): string | undefined {
    return usercode && accesscode && joinNames(usercode, accesscode);
  }
}

@Detects('attribute')
class AttributeDetector implements Detector {
  subjectOf({ attribute }: Attempt): string | undefined {
    return attribute && joinNames(attribute.name, attribute.value);
  }
}

@Detects('tokenDestination')
class TokenDestinationDetector implements Detector {
  subjectOf({ tokenDestination }: Attempt): string | undefined {
    return tokenDestination;
  }
}

@Detects('address')
class AddressDetector implements Detector {
  readonly allowedWith = 'address';

  subjectOf({ address }: Attempt): string | undefined {
    return address;
  }
}

@Detects('session')
class SessionDetector implements Detector {
  subjectOf({ session }: Attempt): string | undefined {
    return session;
  }
}

@Detects('fingerprint')
class FingerprintDetector implements Detector {
  subjectOf({ address, fingerprint }: Attempt): string | undefined {
    return fingerprint && joinNames(address ?? '', fingerprint);
  }
}

export const DETECTORS = [
  UserDetector,
  UserAddressDetector,
  AccesscodeDetector,
  AttributeDetector,
  TokenDestinationDetector,
  AddressDetector,
  SessionDetector,
  FingerprintDetector,
];
