import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Module } from '@nestjs/common';
import fc from 'fast-check';
import { AddsPreset, setting, type Preset, type PresetRules, type ValuesOf } from '../../src';
import { freshName, loginsOn } from '../support/logins';
import { useService } from '../support/service';
import { APPLICATIONS } from './applications';
import { DIRECTORIES } from './directories';
import { STANDARDS } from './standards';

const SETTINGS = { strikes: setting.amount(3, 'The failure that locks.', { unit: 'failures' }) };

@AddsPreset('in-house')
class InHouse implements Preset<typeof SETTINGS> {
  readonly title = 'In house';
  readonly description = 'Three strikes.';
  readonly settings = SETTINGS;

  rules({ strikes }: ValuesOf<typeof SETTINGS>): PresetRules {
    return { user: { detector: 'user', limit: strikes } };
  }
}

@Module({ providers: [InHouse] })
class InHouseModule {}

const service = useService({ modules: [InHouseModule] });
const SCRIPTS = { ...DIRECTORIES, ...APPLICATIONS, ...STANDARDS };

const simulate = (config: object, steps: object[] = []) => service.post('/v1/admin/simulations', { config, steps });
const builtIn = async (): Promise<any[]> =>
  (await service.get('/v1/admin/presets')).body.items.filter(({ name }) => name !== 'in-house');

describe.each(Object.entries(SCRIPTS))('%s', (preset, scripts) => {
  it.each(scripts)('$name', async ({ settings, rows }) => {
    const { body } = await simulate(
      { preset, settings },
      rows.map(([step]) => step),
    );
    expect(body).toMatchObject({ steps: rows.map(([, expected]) => expected) });
  });
});

it("hcl-compass's lists spare or stop a name or a host, and leave the other subject to its own count", async () => {
  const config = {
    preset: 'hcl-compass',
    settings: { userThreshold: 1, hostThreshold: 2 },
    allow: { usercodes: ['BOB'] },
    block: { addresses: ['192.0.2.66'] },
  };
  const tries = [
    ['bob', 1],
    ['bob', 1],
    ['bob', 2],
    ['joe', 66],
    ['joe', 3],
  ];
  const steps = tries.map(([usercode, host]) => ({ at: 0, usercode, address: `192.0.2.${host}`, outcome: 'failure' }));
  expect((await simulate(config, steps)).body.steps).toMatchObject([
    { locked: false, failures: 0 },
    { locked: true, failures: 0 },
    { decision: 'allow', locked: false },
    { reason: 'blocked', failures: 0 },
    { decision: 'allow', failures: 1 },
  ]);
});

describe.each(['389ds', 'mit-kerberos', 'openldap'])('timelines recorded from a real server: %s', (file) => {
  const { preset, traces } = JSON.parse(readFileSync(join(__dirname, 'traces', `${file}.json`), 'utf8'));

  it.each<any>(traces)('$name', async ({ policy, steps }) => {
    const { body } = await simulate(
      { preset, settings: policy },
      steps.map(({ at, do: what }) =>
        what === 'unlock' ? { at, unlock: 'ann' } : { at, usercode: 'ann', outcome: what },
      ),
    );
    const fates = { allow: 'checked', deny: 'refused' };
    expect(body.steps.map(({ decision }) => fates[decision])).toEqual(steps.map(({ got }) => got));
  });
});

describe('the list of presets', () => {
  it('has a timeline here, and each setting with its default in the docs, for every preset', async () => {
    const presets = await builtIn();
    expect(presets.map(({ name }) => name)).toEqual(Object.keys(SCRIPTS).sort());
    const sections = readFileSync(join(__dirname, '../../docs/presets.md'), 'utf8').split(/^#+ /m);
    for (const { name, settings } of presets) {
      const section = sections.find((text) => text.split('\n')[0]?.includes(`\`${name}\``));
      expect(section).toBeDefined();
      for (const each of settings) {
        const usual = each.type === 'list' ? 'all' : each.default;
        expect(section).toMatch(new RegExp(`\`${each.name}\` +\\| ${usual} `));
      }
    }
  });

  it('describes a setting by its unit, range and default, and gives the rules of the defaults', async () => {
    const { body } = await service.get('/v1/admin/presets/versa-director', undefined, {
      key: await service.keyFor('auditor'),
    });
    expect(body.settings[1]).toEqual({
      name: 'defaultUnlockTime',
      type: 'number',
      unit: 'seconds',
      minimum: 61,
      maximum: 3600,
      default: 900,
      description: 'How long a lock lasts.',
    });
    expect(body.rules.user).toMatchObject({ limit: 3, lockSeconds: 900, window: 'none', familiar: false });
    expect((await service.get('/v1/admin/presets/constructor')).status).toBe(404);
  });

  it('comes in pages', async () => {
    const first = (await service.get('/v1/admin/presets?limit=2')).body;
    const second = (await service.get(`/v1/admin/presets?limit=1&after=${first.next}`)).body;
    expect([...first.items, ...second.items].map(({ name }) => name)).toEqual(['389ds', 'authgear', 'azaion']);
  });
});

describe('settings', () => {
  it.each([
    [
      'versa-director',
      { maxLoginFailCount: 11 },
      'settings.maxLoginFailCount must be a whole number of failures from 3 to 10',
    ],
    [
      'versa-director',
      { defaultunlocktime: '60' },
      'settings.defaultunlocktime must be a number of seconds from 61 to 3600',
    ],
    [
      'mit-kerberos',
      { maxfailures: 3 },
      'settings.maxfailures is not a setting of mit-kerberos, which has maxfailure, ',
    ],
    ['mit-kerberos', { maxfailure: 3, MaxFailure: 3 }, 'settings.MaxFailure is given twice, also as maxfailure'],
    ...['', ' ', '0x10', '1e3', '3\0', 2.5, -1, 1e300, true, [3], {}].map((maxfailure) => [
      'mit-kerberos',
      { maxfailure },
      'settings.maxfailure must be',
    ]),
    ['389ds', { passwordLockout: 'maybe' }, 'settings.passwordLockout must be true or false'],
    ['sspr', { storage: 'ldap' }, 'settings.storage must be one of database, local'],
    ['authgear', { authenticators: ['password', 'pin'] }, 'settings.authenticators must be a list'],
    ['authgear', { authenticators: [] }, 'settings.authenticators must be a list'],
    ['uniauth', { limit: 1 }, 'settings.limit is not a setting of uniauth, which has none'],
    ['kerberos', {}, 'preset must be one of 389ds, '],
  ] as [string, object, string][])('%s refuses %j', async (preset, settings, detail) => {
    const reply = await service.put('/v1/admin/policies/bad', { preset, settings });
    expect(reply).toMatchObject({ status: 400, body: { detail: expect.stringContaining(detail) } });
  });

  it('mean the same in any case and as text, and null is the default', async () => {
    const rulesOf = async (settings: object) => (await simulate({ preset: '389ds', settings })).body.rules;
    const rules = await rulesOf({ PASSWORDMAXFAILURE: ' 7 ', passwordunlock: 'OFF', passwordLegacyPolicy: null });
    expect(rules).toEqual(await rulesOf({ passwordMaxFailure: 7, passwordUnlock: false }));
    expect(rules.user).toMatchObject({ limit: 7, lockSeconds: 'untilUnlocked', lockOn: 'exceeding' });
  });

  it('give valid rules at any mix of the ends of their ranges', async () => {
    const ends = ({ type, minimum, maximum, values, default: usual }) =>
      type === 'boolean' ? fc.boolean() : fc.constantFrom(...(values ?? [minimum, maximum, usual]));
    for (const { name: preset, settings } of (await builtIn()).filter(({ settings }) => settings.length > 0)) {
      const mixes = fc.record(Object.fromEntries(settings.map((each) => [each.name, ends(each)])));
      for (const mix of fc.sample(mixes, { seed: 3, numRuns: 8 })) {
        expect(await service.put('/v1/admin/servers/ends/config', { preset, settings: mix })).toMatchObject({
          status: 200,
        });
      }
    }
  });
});

describe('a saved preset', () => {
  it('governs live attempts, is adjusted by rules, and turns the other rules off', async () => {
    const server = freshName('kdc');
    const config = { preset: 'mit-kerberos', settings: { maxfailure: '40' }, rules: { user: { lockSeconds: 77 } } };
    expect((await service.put(`/v1/admin/servers/${server}/config`, config)).body).toMatchObject(config);
    const last = await loginsOn(service).fail({ server, usercode: freshName(), address: '192.0.2.9' }, 40);
    expect(last).toMatchObject({ decision: 'allow', locked: true, retryAfterSeconds: 77 });
  });

  it("may be another module's, whose rules are checked like written ones", async () => {
    expect((await simulate({ preset: 'in-house' })).body.rules.user).toMatchObject({ limit: 3, familiar: false });
    const { body } = await simulate({ preset: 'in-house', settings: { strikes: 2.5 } });
    expect(body.detail).toMatch(/^config\.preset\.rules\.user\.limit must be a whole number/);
  });
});
