import { Module } from '@nestjs/common';
import { IsString } from 'class-validator';
import fc from 'fast-check';
import { encode } from 'iconv-lite';
import { Configures, type ConfigurationSection, type SectionChange } from '../../src';
import { parseCompass } from '../../src/imports/files/hcl-compass';
import { linesOf } from '../../src/imports/files/lines';
import { parseMakeuser } from '../../src/imports/files/makeuser';
import { Problem } from '../../src/platform';
import { freshAddress, freshName, loginsOn } from '../support/logins';
import { useService } from '../support/service';
import { COMPASS, MAKEUSER } from './samples';

class Badge {
  @IsString() name!: string;
}

@Configures({ name: 'badges', order: 100, type: Badge, keys: ['name'] })
class BadgesSection implements ConfigurationSection<Badge> {
  private badges: Badge[] = [];

  read() {
    return Promise.resolve(this.badges);
  }

  apply(_: unknown, { items }: SectionChange<Badge>) {
    this.badges = items.map(({ item }) => item);
    return Promise.resolve([]);
  }
}

@Module({ providers: [BadgesSection] })
class BadgesModule {}

const api = useService({ modules: [BadgesModule] });
const { fail, probe, succeed } = loginsOn(api);

const upload = (format: string, file: string | Buffer, query = '') =>
  api.post(`/v1/admin/imports/${format}${query}`, Buffer.from(file));
const get = async (path: string) => (await api.get(`/v1/admin/${path}`)).body;
const apply = (document: unknown, query = '') => api.put(`/v1/admin/configuration${query}`, document);
const refusal = (status: number, detail: string) => ({ status, body: { detail: expect.stringContaining(detail) } });
const EMPTY = {
  serverConfig: {},
  servers: [],
  surge: {},
  policies: [],
  organizations: [],
  groups: [],
  usercodes: [],
  accesscodes: [],
};

afterEach(async () => {
  await api.sql("DELETE FROM lockward.usercodes WHERE record ->> 'suspension' IS NOT NULL");
  expect(await apply(EMPTY)).toMatchObject({ status: 200 });
});

describe('an HCL Compass file', () => {
  it("replaces the server config's rules and lists, and leaves its other settings", async () => {
    await api.put('/v1/admin/server-config', {
      rules: { user: { limit: 9 } },
      block: { usercodes: ['old'] },
      forgetAfterDays: 7,
    });
    expect((await upload('hcl-compass', COMPASS)).body).toMatchObject({
      dryRun: false,
      changes: [{ section: 'serverConfig' }],
    });
    const { preset, settings, rules, allow, block, forgetAfterDays } = await get('server-config');
    expect({ preset, settings, rules, allow, block, forgetAfterDays }).toEqual({
      preset: 'hcl-compass',
      settings: {
        lockoutEnable: 1,
        userThreshold: 3,
        userReset: 60,
        hostThreshold: 10,
        hostReset: -60,
        cleanupAge: 600,
      },
      rules: {},
      allow: { usercodes: ['builder', 'šárka'], addresses: ['proxy.example.com'] },
      block: { usercodes: ['guest', 'test1', 'test2'], addresses: ['203.0.113.0/24'] },
      forgetAfterDays: 7,
    });
    expect(await fail({ usercode: freshName(), address: freshAddress() }, 3)).toMatchObject({
      locked: true,
      retryAfterSeconds: 60,
    });
    expect(await fail({ usercode: 'builder' }, 4)).toMatchObject({ locked: false });
    expect(await probe({ usercode: 'TEST2' })).toMatchObject({ reason: 'blocked' });
    expect((await upload('hcl-compass', COMPASS)).body.changes).toEqual([]);
  });

  it('warns of what has no effect, and of a value that replaces another', async () => {
    const file =
      'login_cleanup_probability 5\nlockout_threshold USER 4\nlockout_threshold USER 6\nlockout_reset HOST 9';
    const { warnings } = (await upload('hcl-compass', file)).body;
    expect(warnings).toEqual(
      expect.arrayContaining(
        [
          'line 1: login_cleanup_probability has no effect',
          'line 3: lockout_threshold USER replaces',
          'line 4: lockout_reset HOST',
        ].map((start) => expect.stringContaining(start)),
      ),
    );
    expect((await get('server-config')).settings.userThreshold).toBe(6);
  });

  it('keeps failures for ever where the clean-up never runs', async () => {
    await upload('hcl-compass', 'login_cleanup_probability 0\nlogin_cleanup_age 600');
    expect((await get('usercodes/ann/policy')).rules.user.window.value).toBe('none');
  });

  it.each([
    ['lockout_treshold USER 3', '"lockout_treshold" is not one of'],
    ['lockout_threshold 3', 'lockout_threshold must be followed by USER or HOST'],
    ['lockout_threshold USER -3', 'lockout_threshold USER must be followed by a whole number'],
    ['lockout_threshold USER 3 4', 'lockout_threshold USER must be followed by a whole number'],
    [`lockout_reset HOST ${'9'.repeat(400)}`, 'lockout_reset HOST must be followed by a whole number'],
    ['lockout_enable 2', 'lockout_enable must be followed by a whole number from 0 to 1'],
    ['lockout_blacklist USER ,', 'lockout_blacklist USER must be followed by one or more names'],
    ['lockout_blacklist USER ann bob', '"ann bob" must be names'],
    ['lockout_whitelist HOST 300.1.1.1', '"300.1.1.1" is not an IP address'],
    ['lockout_blacklist USER a\0b', 'is not text'],
  ])('is refused whole for %j', async (line, detail) => {
    expect(await upload('hcl-compass', `lockout_enable 1\r\n\r\n${line}`)).toMatchObject(
      refusal(400, `line 3: ${detail}`),
    );
    expect((await get('server-config')).preset).toBeUndefined();
  });
});

describe('MAKEUSER statements', () => {
  it('reactivate a usercode', async () => {
    const usercode = freshName();
    await fail({ usercode }, 5);
    const { body } = await upload('makeuser', `USER ${usercode} -SUSPENDED SUSPENDEDCODE = 0 LOGONVIOLCOUNT = 0`);
    expect(body.changes).toMatchObject([
      { name: usercode, before: { attributes: { SUSPENDED: true } }, after: { attributes: { SUSPENDED: false } } },
    ]);
    expect(await probe({ usercode })).toMatchObject({ decision: 'allow', remaining: 5 });
  });

  it('reactivate an accesscode, with curly quotes in Windows-1252', async () => {
    const logon = { usercode: freshName(), accesscode: 'Café' };
    await fail(logon, 5);
    const file = `USER ${logon.usercode} ACVIOLINFO AT ACVIOLNAME = “CAFÉ”\n  (- ACSUSPENDED ACSUSPENDEDCODE = 0)
                  ACLOGONINFO AT ACLOGONNAME = “CAFÉ”\n  (ACLOGONVIOLCOUNT = 0) `;
    expect((await upload('makeuser', encode(file, 'windows-1252'))).status).toBe(200);
    expect(await probe(logon)).toMatchObject({ decision: 'allow', remaining: 5 });
  });

  it('set every attribute, under an alias too, and the later value wins', async () => {
    const [usercode, alias] = [freshName(), freshName('alias')];
    await api.put(`/v1/admin/usercodes/${usercode}`, { aliases: [alias] });
    const { body } = await upload(
      'makeuser',
      `USER = ${usercode} SAVELOGONVIOL = TRUE, LOGONVIOLLIMIT = 9, LOGONVIOLCOUNT = 2 ACSAVELOGONVIOL ACDEFLOGONLIMIT = 4
         SAVEVIOLCOUNT VIOLATIONCOUNT = 6 ACDEFVIOLLIMIT = 8 SUSPENDDELAY = 5
       USER ${alias} LOGONVIOLLIMIT = 3 SUSPENDED SUSPENDEDCODE = 4 SUSPENDTIME = 2999-01-01T01:00:00+01:00
         ACLOGONINFO AT ACLOGONNAME = A (ACLOGONVIOLCOUNT = 1, ACLOGONVIOLLIMIT = 7)
         ACVIOLINFO AT ACVIOLNAME = 'a' (ACSUSPENDED ACSUSPENDEDCODE = 4 ACSUSPENDTIME = "2999-01-01T00:00:00Z" ACVIOLCOUNT = 2 ACVIOLLIMIT = 3)`,
    );
    const time = '2999-01-01T00:00:00.000Z';
    expect(body.warnings).toEqual([expect.stringContaining('line 2: SUSPENDDELAY has no effect')]);
    expect((await get(`usercodes/${usercode}`)).attributes).toEqual({
      ...{ SAVELOGONVIOL: true, LOGONVIOLLIMIT: 3, LOGONVIOLCOUNT: 2, ACSAVELOGONVIOL: true, ACDEFLOGONLIMIT: 4 },
      ...{
        SAVEVIOLCOUNT: true,
        VIOLATIONCOUNT: 6,
        ACDEFVIOLLIMIT: 8,
        SUSPENDED: true,
        SUSPENDEDCODE: 4,
        SUSPENDTIME: time,
      },
    });
    expect(await get(`usercodes/${usercode}/accesscodes`)).toEqual({
      ACLOGONINFO: [{ ACLOGONNAME: 'a', ACLOGONVIOLCOUNT: 1, ACLOGONVIOLLIMIT: 7 }],
      ACVIOLINFO: [
        { ACVIOLNAME: 'a', ACSUSPENDED: true, ACSUSPENDEDCODE: 4, ACSUSPENDTIME: time, ACVIOLCOUNT: 2, ACVIOLLIMIT: 3 },
      ],
    });

    await upload(
      'makeuser',
      `USER ${alias} -LOGONVIOLLIMIT -ACLOGONINFO AT ACLOGONNAME = A -ACVIOLINFO AT ACVIOLNAME = A`,
    );
    expect((await get(`usercodes/${usercode}`)).attributes.LOGONVIOLLIMIT).toBe(5);
    expect(await get(`usercodes/${usercode}/accesscodes`)).toEqual({ ACLOGONINFO: [], ACVIOLINFO: [] });
  });

  it.each([
    ['LOGONVIOLLIMIT = 3', 'a statement must start with USER'],
    ['USER -SUSPENDED', 'USER must be followed by a name'],
    ['USER u PASSWORD = hunter2', '"PASSWORD" is not one of'],
    ['USER u/hunter2 SUSPENDED', 'a name that holds /'],
    ['USER u LOGONVIOLLIMIT', 'LOGONVIOLLIMIT must be followed by ='],
    ['USER u LOGONVIOLLIMIT = -1', 'LOGONVIOLLIMIT must be a whole number'],
    ['USER u SUSPENDED = maybe', 'SUSPENDED must be true or false'],
    ['USER "u SUSPENDED', 'has a quote that is not closed'],
    ['USER u ACLOGONINFO AT ACVIOLNAME = a ()', 'ACLOGONINFO must be followed by AT ACLOGONNAME'],
    ['USER u ACLOGONINFO AT ACLOGONNAME = a (ACSUSPENDED)', '"ACSUSPENDED" is not one of'],
    ['USER u ACVIOLINFO AT ACVIOLNAME = a (ACSUSPENDED', 'the bracket after ACVIOLINFO is not closed'],
    ['USER u ACVIOLINFO AT ACVIOLNAME = a (ACVIOLCOUNT = 1)', 'ACVIOLCOUNT cannot be set'],
  ])('are refused whole for %j', async (line, detail) => {
    const reply = await upload('makeuser', `USER first SUSPENDED;\n% a comment\n${line}`);
    expect(reply).toMatchObject(refusal(400, `line 3: ${detail}`));
    expect(reply.body.detail).not.toMatch(/hunter2/i);
    expect((await get('usercodes')).items).toEqual([]);
  });

  it('lock at most 1,000 subjects, and need none for a limit', async () => {
    const file = (count: number, item: string) =>
      Array.from({ length: count }, (_, index) => `USER bulk${index} ${item};`).join('\n');
    expect(await upload('makeuser', file(10_001, 'SAVELOGONVIOL'))).toMatchObject(
      refusal(400, 'line 10001: a file may have at most'),
    );
    expect(await upload('makeuser', file(1001, 'LOGONVIOLCOUNT = 1'))).toMatchObject(refusal(400, 'at most 1000'));
    expect((await upload('makeuser', file(1001, 'LOGONVIOLLIMIT = 2'), '?dryRun=true')).body.changes).toHaveLength(
      1001,
    );
  });
});

describe.each([
  ['hcl-compass', COMPASS],
  ['makeuser', MAKEUSER],
])('a file for %s', (format, sample) => {
  const rehearse = async (file: string | Buffer) => (await upload(format, file, '?dryRun=true')).body;

  it('changes nothing in a dry run, which tells what the real run then does', async () => {
    const before = [await get('configuration'), await get('audit?type=*.changed&limit=1'), await get('usercodes')];
    const rehearsal = await rehearse(sample);
    expect([await get('configuration'), await get('audit?type=*.changed&limit=1'), await get('usercodes')]).toEqual(
      before,
    );
    expect(rehearsal.changes).not.toEqual([]);
    expect(await upload(format, sample, '?dryRun=yes')).toMatchObject(refusal(400, 'dryRun must be true or false'));
    expect((await upload(format, sample)).body).toEqual({ ...rehearsal, dryRun: false });
    await api.delete('/v1/admin/usercodes/night%20shift/accesscodes/payroll');
  });

  it('means the same however it was saved', async () => {
    const clean = await rehearse(sample);
    const variants = [
      ...['utf-8', 'utf-16le', 'utf-16be', 'utf-32le'].map((encoding) => encode(sample, encoding, { addBOM: true })),
      ...['utf-16le', 'utf-16be', 'windows-1252'].map((encoding) => encode(sample, encoding)),
      ...['\r\n', '\r', '\r\r\n', ' \t\n\n'].map((end) => sample.replaceAll('\n', end)),
      ...['\t', '\u00a0'].map((space) => sample.replace(/(?<!night) /g, space)),
      sample.toUpperCase(),
      sample.toLowerCase(),
      sample.normalize('NFD'),
      `${sample}\x1a`,
    ];
    for (const variant of variants) expect(await rehearse(variant)).toEqual(clean);
  });

  it('is refused at a stray byte, rather than read in another encoding', async () => {
    const stray = Buffer.concat([Buffer.from(sample), Buffer.from([0xe9])]);
    expect(await upload(format, stray)).toMatchObject(refusal(400, `line ${sample.split('\n').length}: is not text`));
  });

  it('must not be empty, and needs an admin', async () => {
    expect(await upload(format, '\n')).toMatchObject(refusal(400, 'body holds no'));
    const key = await api.keyFor('helpdesk');
    expect((await api.post(`/v1/admin/imports/${format}`, Buffer.from(sample), { key })).status).toBe(403);
  });

  const words = sample.split(/(?=\s)/);
  const noise = fc.oneof(
    fc.constantFrom(...words),
    fc.constantFrom(
      ...' - = ( ) ; , " % # \n \0 \ud800 __proto__ 1e99 -0 99999999999 SUSPENDTIME LOGONVIOLCOUNT'
        .split(' ')
        .map((word) => ` ${word}`),
    ),
    fc.string({ unit: 'binary', maxLength: 4 }),
  );
  const damaged = fc
    .tuple(
      fc.array(fc.tuple(fc.nat(words.length), fc.nat(2), noise), { maxLength: 3 }),
      fc.constantFrom('utf-8', 'utf-16le', 'windows-1252'),
    )
    .map(([edits, encoding]) =>
      encode(edits.reduce((all, [at, count, word]) => all.toSpliced(at, count, word), words).join(''), encoding),
    );

  it('of any bytes is read, or refused with its line', () => {
    const vocabulary = {
      usercode: {
        SAVELOGONVIOL: 'flag',
        ACSAVELOGONVIOL: 'flag',
        SUSPENDED: 'flag',
        SUSPENDTIME: 'time',
        SUSPENDEDCODE: 'count',
        LOGONVIOLLIMIT: 'count',
        ACDEFLOGONLIMIT: 'count',
      },
      accesscode: { ACLOGONVIOLLIMIT: 'count' },
    } as const;
    const fates = new Set<string>();
    const property = fc.property(fc.oneof(damaged, fc.uint8Array({ maxLength: 200 })), (bytes) => {
      try {
        const lines = linesOf(Buffer.from(bytes));
        fates.add(typeof (format === 'makeuser' ? parseMakeuser(lines, vocabulary) : parseCompass(lines)));
      } catch (error) {
        if (!(error instanceof Problem) || error.getStatus() !== 400 || !/^(line \d+:|body) /.test(error.detail))
          throw error;
        fates.add('refused');
      }
    });
    fc.assert(property, { seed: 20_261_221, numRuns: 3000 });
    expect([...fates].sort()).toEqual(['object', 'refused']);
  });

  it('that is damaged gets a 200 or a 400 from the service', async () => {
    const property = fc.asyncProperty(damaged, async (bytes) => {
      expect([200, 400]).toContain((await upload(format, bytes, '?dryRun=true')).status);
    });
    await fc.assert(property, { seed: 7, numRuns: 80 });
  });
});

describe('the configuration document', () => {
  const DOCUMENT = {
    serverConfig: { rules: { pair: { detector: 'userAddress', limit: 9 } }, block: { usercodes: ['guest'] } },
    servers: [{ name: 'Mail', preset: 'mit-kerberos', settings: { maxfailure: 3 } }],
    surge: { enabled: false },
    policies: [{ name: 'strict', rules: { user: { limit: 2 }, pair: { limit: 4 } } }, { name: 'lax' }],
    organizations: [{ name: 'acme', policy: 'lax' }],
    groups: [{ name: 'admins', policy: 'strict' }],
    usercodes: [
      { usercode: 'zoe', organization: 'acme', attributes: { ACDEFLOGONLIMIT: 3 } },
      { usercode: 'constructor', groups: ['admins'], aliases: ['root'] },
    ],
    accesscodes: [{ usercode: 'zoe', accesscode: 'Payroll', ACLOGONVIOLLIMIT: 1 }],
  };

  it('is applied at once, and its export restores it', async () => {
    expect((await apply(DOCUMENT)).body.changes).toHaveLength(10);
    expect(await probe({ usercode: 'root' })).toMatchObject({ remaining: 2 });
    expect(await probe({ usercode: 'zoe', accesscode: 'payroll' })).toMatchObject({ remaining: 2 });
    const exported = await get('configuration');
    expect(exported.usercodes).toEqual(DOCUMENT.usercodes.toReversed());
    expect((await apply(exported)).body.changes).toEqual([]);
    expect((await apply(EMPTY)).body.changes).toHaveLength(10);
    await apply(exported);
    expect(await get('configuration')).toEqual(exported);
  });

  it('is the same text, a value to a line, whatever attempts and suspensions there have been', async () => {
    await apply(DOCUMENT);
    const text = async () =>
      (
        await fetch(`${api.url}/v1/admin/configuration`, { headers: { authorization: `Bearer ${api.adminKey}` } })
      ).text();
    const before = await text();
    await succeed({ usercode: 'zoe', address: freshAddress() });
    await fail({ usercode: 'zoe', accesscode: 'other' });
    await api.patch('/v1/admin/usercodes/zoe', { attributes: { SUSPENDED: true } });
    expect(await text()).toBe(before);
    expect(before).toMatch(/^{\n {2}"version": 1,\n {2}"serverConfig": {\n/);
  });

  it('replaces the sections that it holds, leaves the others, and can move an alias', async () => {
    await apply(DOCUMENT);
    const document = { usercodes: [{ usercode: 'root', aliases: ['constructor'] }] };
    const rehearsal = (await apply(document, '?dryRun=true')).body;
    expect(rehearsal.changes).toMatchObject([
      { name: 'constructor', after: null },
      { name: 'root', before: null },
      { name: 'zoe', after: null },
    ]);
    expect((await get('usercodes/root')).usercode).toBe('constructor');
    expect((await apply(document)).body.changes).toEqual(rehearsal.changes);
    expect((await get('usercodes/constructor')).usercode).toBe('root');
    expect(await get('configuration?without=usercodes,surge')).toMatchObject({ groups: DOCUMENT.groups });
  });

  it('may be saved as UTF-16, and is refused in a code page', async () => {
    const headers = { 'content-type': 'application/json' };
    const put = (encoding: string) =>
      api.put('/v1/admin/configuration', encode('{"policies": [{"name": "Zürich"}]}', encoding, { addBOM: true }), {
        headers,
      });
    expect((await put('utf-16le')).body.changes).toMatchObject([{ name: 'zürich' }]);
    expect(await put('windows-1252')).toMatchObject(refusal(400, 'body must be saved as UTF-8'));
  });

  it("holds the sections of a team's own modules", async () => {
    expect((await apply({ badges: [{ name: 'Visitor' }] })).body.changes).toMatchObject([
      { section: 'badges', name: 'visitor' },
    ]);
    expect((await get('configuration')).badges).toEqual([{ name: 'visitor' }]);
    expect(await apply({ badges: [{ name: 5 }] })).toMatchObject(refusal(400, 'badges[0].name must be a string'));
    await apply({ badges: [] });
  });

  it('lifts no suspension, even of a usercode that it leaves out', async () => {
    const usercode = freshName();
    await api.put(`/v1/admin/usercodes/${usercode}`, { attributes: { SUSPENDED: true } });
    await apply({ usercodes: [{ usercode }] });
    expect((await apply({ usercodes: [] })).body.warnings).toEqual([expect.stringContaining('since it is suspended')]);
    expect(await probe({ usercode })).toMatchObject({ reason: 'suspended' });
  });

  it('is refused where somebody has changed it since the export', async () => {
    const { body, headers } = await api.get('/v1/admin/configuration?without=usercodes');
    const put = async () =>
      (await api.put('/v1/admin/configuration', body, { headers: { 'if-match': headers.etag! } })).status;
    expect(await put()).toBe(200);
    await api.put('/v1/admin/policies/new', {});
    expect(await put()).toBe(412);
  });

  it.each([
    [{ polices: [] }, 400, 'polices is not one of'],
    [{ version: 2 }, 400, 'version must be 1'],
    [{ groups: null }, 400, 'groups must be a list'],
    [{ surge: null }, 400, 'surge must be an object'],
    [{ groups: [{ policy: 'lax' }] }, 400, 'groups[0].name is required'],
    [{ groups: [{ name: 'a' }, { name: ' A' }] }, 400, 'groups[1] has the same name as groups[0]'],
    [{ policies: [{ name: 'p', rules: { user: { limit: 'x' } } }] }, 400, 'policies[0].rules.user.limit must be'],
    [{ usercodes: [{ usercode: 'u', group: [] }] }, 400, 'usercodes[0].group is not a known field'],
    [
      { usercodes: [{ usercode: 'u', attributes: { SUSPENDED: true } }] },
      400,
      'usercodes[0].attributes.SUSPENDED is not one of',
    ],
    [{ usercodes: [{ usercode: 'u' }, { usercode: 'v', aliases: ['u'] }] }, 409, 'usercodes[1].aliases names u'],
    [
      { accesscodes: [{ usercode: 'root', accesscode: 'a', ACVIOLLIMIT: 1 }] },
      400,
      'accesscodes[0].usercode is an alias',
    ],
    [
      { accesscodes: [{ usercode: 'u', accesscode: 'a', ACVIOLLIMIT: 'x' }] },
      400,
      'accesscodes[0].ACVIOLLIMIT must be',
    ],
    [{ groups: [] }, 409, 'group admins still has members'],
    [{ policies: [] }, 409, 'policy lax is still assigned'],
  ])('changes nothing where it holds %j', async (sections, status, detail) => {
    await apply(DOCUMENT);
    const before = await get('configuration');
    expect(await apply({ serverConfig: { ...DOCUMENT.serverConfig, enforce: false }, ...sections })).toMatchObject(
      refusal(status, detail),
    );
    expect(await get('configuration')).toEqual(before);
  });

  it('refuses to hold only some of very many usercodes, which a search still pages through', async () => {
    await api.put('/v1/admin/usercodes/zoe', {});
    await api.sql(`INSERT INTO lockward.usercodes (name, record)
                   SELECT 'many' || n, record FROM lockward.usercodes, generate_series(1, 10000) AS n WHERE name = 'zoe'`);
    expect(await api.get('/v1/admin/configuration')).toMatchObject(refusal(409, '?without=usercodes'));
    expect(await apply({ usercodes: [] })).toMatchObject(refusal(409, 'usercodes has more than 10000 items'));
    expect(await get('configuration?without=usercodes')).not.toHaveProperty('usercodes');
    const first = await get('usercodes?q=zoe');
    expect(first.items).toEqual([]);
    expect(await get(`usercodes?q=zoe&after=${first.next}`)).toMatchObject({
      items: [{ usercode: 'zoe' }],
      next: null,
    });
    await api.sql('TRUNCATE lockward.usercodes');
  });
});
