import type { AdminApi } from '../../client';

export const APPLICATIONS = ['intranet', 'mail', 'mainframe'] as const;
export type Application = (typeof APPLICATIONS)[number];

export interface Person {
  readonly usercode: string;
  readonly address: string;
  readonly userAgent: string;
}

const DEPARTMENTS = ['sales', 'support', 'finance', 'warehouse', 'design', 'legal', 'research', 'contractor'];
const BROWSERS = ['Firefox/140.0 (Linux)', 'Chrome/138.0 (Windows)', 'Safari/18.5 (macOS)', 'Edge/138.0 (Windows)'];

/** Every address in the demo is from a range that is reserved for documentation. */
export const STAFF: readonly Person[] = Array.from({ length: 200 }, (_, index) => ({
  usercode: `${DEPARTMENTS[index % DEPARTMENTS.length]}-${String(1 + Math.floor(index / DEPARTMENTS.length)).padStart(2, '0')}`,
  address: `192.0.2.${20 + index}`,
  userAgent: BROWSERS[index % 7] ?? 'Chrome/138.0 (Android)',
}));

/** Sets up the made-up company, as its admin would. */
export async function configure(admin: AdminApi): Promise<void> {
  await admin.serverConfig.put({
    rules: { strictTrial: { detector: 'user', mode: 'logOnly', limit: 3, lockSeconds: 600 } },
    allow: { addresses: ['198.51.100.1'] },
    block: { addresses: ['203.0.113.240/28'] },
  });
  await admin.server('mail').put({ rules: { address: { limit: 60 } } });
  await admin.policy('cardholder-data').put({ preset: 'pci-dss' });
  await admin.policy('privileged').put({ rules: { user: { limit: 3, lockSeconds: 1800, maxLockSeconds: 14_400 } } });
  await admin.policy('service-accounts').put({ rules: { user: { limit: 10, lockSeconds: 'untilUnlocked' } } });
  await admin.policy('mainframe').put({ preset: 'clearpath-mcp', settings: { LOGONVIOLLIMIT: 3, ACDEFLOGONLIMIT: 3 } });
  await admin.group('finance').put({ policy: 'cardholder-data' });
  await admin.group('administrators').put({ policy: 'privileged' });
  await admin.group('robots').put({ policy: 'service-accounts' });
  await admin.usercode('admin').put({ groups: ['administrators'] });
  await admin.usercode('payroll').put({ groups: ['finance'], aliases: ['payroll@example.com'] });
  await admin.usercode('front-desk').put({ aliases: ['front-desk@example.com'] });
  await admin.usercode('svc-backup').put({ groups: ['robots'] });
  await admin.usercode('batch-ops').put({ policy: 'mainframe' });
  await admin.usercode('batch-ops').patchAccesscode('dayshift', { ACLOGONVIOLLIMIT: 8 });
  await admin.usercode('former-intern').put({ attributes: { SUSPENDED: true } });
  for (const usercode of ['finance-01', 'finance-02']) await admin.usercode(usercode).put({ groups: ['finance'] });
  await admin.keys.create({ name: 'help-desk', role: 'helpdesk' });
}
