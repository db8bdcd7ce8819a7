import { DirectoryServer389 } from './389ds';
import { Authgear } from './authgear';
import { Azaion } from './azaion';
import { Cis } from './cis';
import { ClearPathMcp } from './clearpath-mcp';
import { Domino } from './domino';
import { FreeIpa } from './freeipa';
import { HclCompass } from './hcl-compass';
import { HoloMush } from './holomush';
import { IpFingerprint } from './ip-fingerprint';
import { Kanidm } from './kanidm';
import { Keycloak } from './keycloak';
import { MitKerberos } from './mit-kerberos';
import { Nist80063b } from './nist-800-63b';
import { OpenLdap } from './openldap';
import { PciDss } from './pci-dss';
import { RollingTimeout } from './rolling-timeout';
import { Sspr } from './sspr';
import { UniAuth } from './uniauth';
import { VersaDirector } from './versa-director';
import { Zitadel } from './zitadel';

export const PRESETS = [
  DirectoryServer389,
  Authgear,
  Azaion,
  Cis,
  ClearPathMcp,
  Domino,
  FreeIpa,
  HclCompass,
  HoloMush,
  IpFingerprint,
  Kanidm,
  Keycloak,
  MitKerberos,
  Nist80063b,
  OpenLdap,
  PciDss,
  RollingTimeout,
  Sspr,
  UniAuth,
  VersaDirector,
  Zitadel,
];
