import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { COMPASS, MAKEUSER } from '../imports/samples';
import { sql } from '../support/http';
import { freshAddress, freshName, loginsOn } from '../support/logins';
import { createTestDatabase, type ServiceProcess, spawnLockward, startProcess } from '../support/process';
import { run, type RunOptions } from './run';

const UNSAFE = /[^\P{Cc}\n]|\p{Cf}/u;
const HOSTILE = 'x\x1b[2J\x07\x9b\u202e\r\nforged';

const scratch = mkdtempSync(join(tmpdir(), 'lockward-cli-'));
let database: Awaited<ReturnType<typeof createTestDatabase>>;
let service: ServiceProcess;
let logins: ReturnType<typeof loginsOn>;

beforeAll(async () => {
  database = await createTestDatabase();
  service = await startProcess({ databaseUrl: database.url, env: { LOCKWARD_WEBHOOK_HOSTS: '127.0.0.1' } });
  logins = loginsOn(service);
});
afterAll(async () => {
  await service.stop();
  await database.remove();
  rmSync(scratch, { recursive: true });
});

const variables = () => ({ LOCKWARD_URL: service.url, LOCKWARD_KEY: service.adminKey });
/** Words with spaces go in a list. */
const lockward = (words: string | string[], { env, input }: RunOptions = {}) =>
  run(typeof words === 'string' ? words.split(' ') : words, { env: { ...variables(), ...env }, input });
const admin = async (path: string) => (await service.get(`/v1/admin/${path}`)).body;

/** Stands in for the service, or for something else at its address. */
async function withServer<Result>(listener: RequestListener, work: (url: string) => Promise<Result>) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    return await work(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  } finally {
    server.close().closeAllConnections();
  }
}

describe('status and unlock', () => {
  it('tell why a usercode is locked, and unlock it with a reason', async () => {
    const attempt = { usercode: 'ann', address: '192.0.2.10', userAgent: 'Mail/16.0' };
    await logins.succeed(attempt);
    await logins.fail(attempt, 5);
    const env = { LOCKWARD_KEY: await service.keyFor('helpdesk') };

    const [text, json] = await Promise.all([lockward('status ANN', { env }), lockward('status ANN --json', { env })]);
    expect(text.code).toBe(0);
    expect(text.stdout).toMatch(/^State +LOCKED$/m);
    expect(text.stdout).toMatch(/locked by the rule user .* after 5 failures, until 20\S+ \S+ UTC \(in /);
    expect(text.stdout).toMatch(/^Last address +192\.0\.2\.10$/m);
    expect(text.stdout).toMatch(/^Likely cause .* old saved password[^]*^Next step +Ask/m);
    expect(json.json).toEqual(await admin('usercodes/ann'));

    const unlocked = await lockward(['unlock', 'ann', '--reason', 'ticket 4711'], { env });
    expect(unlocked).toMatchObject({ code: 0, stdout: 'Unlocked ann: lifted 1 lock.\n', stderr: '' });
    expect((await admin('audit?type=lock.lifted')).items).toMatchObject([
      { actor: 'helpdesk', details: { reason: 'ticket 4711' } },
    ]);
    expect(await lockward('status ann')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^State +not locked$/m),
    });
  });

  it('tell what an unlock leaves in the way', async () => {
    await logins.fail({ usercode: 'ops', accesscode: 'night' }, 5);
    await service.put('/v1/admin/usercodes/ops', {
      attributes: { SUSPENDED: true },
      allowUntil: '2020-01-01T00:00:00Z',
    });
    await service.put('/v1/admin/servers/mail/config', { block: { usercodes: ['OPS'] } });

    expect((await lockward('unlock ops')).stderr.split('\n')).toEqual([
      'Still refused: on the block list of the server mail',
      'Still refused: suspended by an admin, until an admin ends it',
      expect.stringMatching(/^Still refused: not valid since 2020-01-01 00:00:00 UTC/),
      expect.stringMatching(/^Still refused: the accesscode night is locked by the rule accesscode after 5 failures/),
      '',
    ]);
    expect((await lockward('unlock ops --accesscode night --json')).json).toEqual({ unlocked: 1 });
  });

  it("list and unlock other detectors' subjects, and all", async () => {
    const address = freshAddress();
    await logins.fail(() => ({ usercode: freshName(), address }), 30);
    await logins.fail({ session: 'one' }, 8);
    await logins.fail({ usercode: 'bob' }, 5);

    const [table, sessions] = await Promise.all([lockward('locks'), lockward('locks --detector session --json')]);
    expect(table.stdout).toMatch(new RegExp(`^address +${address} +address +30 +1[345] min`, 'm'));
    expect(sessions.json).toEqual(await admin('locks?detector=session'));
    const replies = await Promise.all([
      lockward(`unlock --detector address ${address}:443 --json`),
      lockward(['unlock', '--detector', 'session', '--json', '--', sessions.json.items[0].subject]),
    ]);
    expect(replies.map(({ json }) => json)).toEqual([{ unlocked: 1 }, { unlocked: 1 }]);
    expect((await lockward('unlock --all')).stdout).toBe('Lifted 1 lock.\n');
    expect(await lockward('locks')).toMatchObject({ code: 0, stdout: '', stderr: 'Nothing is locked.\n' });
  });
});

describe('audit', () => {
  beforeAll(() =>
    sql(
      database.url,
      `INSERT INTO lockward.audit_entries (at, type, usercode, actor, details)
       SELECT now() - interval '3 hours' - n * interval '1 second', 'bulk.made', E'two\\nlines', 'test', '{}' FROM generate_series(1, 2500) AS n`,
    ),
  );

  it('filters, and pages without a gap', async () => {
    const [first, all, recent] = await Promise.all([
      lockward('audit --type bulk.* --limit 2'),
      lockward('audit --type bulk.* --from 4h --all --json'),
      lockward('audit --type bulk.* --from 2h --json'),
    ]);
    expect(first.stdout.trimEnd().split('\n')).toHaveLength(3);
    expect(new Set(all.json.items.map(({ id }: { id: string }) => id)).size).toBe(2500);
    expect(recent.json).toEqual({ items: [], next: null });
    const second = await lockward(
      `audit --type bulk.* --limit 2 --json --after ${/--after (\S+)/.exec(first.stderr)![1]}`,
    );
    expect(second.json.items).toEqual(all.json.items.slice(2, 4));
  });

  it("exports the service's CSV, and counts entries rather than lines", async () => {
    const file = join(scratch, 'audit.csv');
    const { stdout, stderr } = await lockward(`audit --type bulk.made --csv --output ${file}`);
    expect([stdout, stderr.split('\n').at(-2)]).toEqual(['', `Exported 2,500 entries to ${file}.`]);
    expect(readFileSync(file, 'utf8')).toBe(await admin('audit?type=bulk.made&format=csv'));
  });

  it('shows progress, and keeps the earlier file when an export breaks off', async () => {
    const folder = mkdtempSync(join(scratch, 'broken-'));
    const file = join(folder, 'audit.csv');
    writeFileSync(file, 'earlier');
    let hasShownProgress = () => false;
    const trickle: RequestListener = (_, response) => {
      response.writeHead(200, { 'content-type': 'text/csv' });
      const timer = setInterval(() => (hasShownProgress() ? response.destroy() : response.write('a,b\r\n')), 50);
      response.on('close', () => clearInterval(timer));
    };
    const exit = await withServer(trickle, (LOCKWARD_URL) => {
      const { output, exited } = spawnLockward({
        args: ['audit', '--csv', '--output', file],
        env: { ...variables(), LOCKWARD_URL },
      });
      hasShownProgress = () => /\d+ entries so far/.test(output.stderr);
      return exited;
    });
    expect(exit).toMatchObject({ code: 4, stderr: expect.stringContaining('The export broke off after') });
    expect([readdirSync(folder), readFileSync(file, 'utf8')]).toEqual([['audit.csv'], 'earlier']);
  });

  it.each(['--all', '--csv'])('ends quietly when the reader of %s leaves', async (option) => {
    const { child, exited } = spawnLockward({ args: ['audit', option], env: variables() });
    child.stdout.destroy();
    expect(await exited).toMatchObject({ code: 0, stderr: '' });
  });
});

describe('policy and simulate', () => {
  it('sets, shows, explains and deletes a policy', async () => {
    const saved = await lockward(
      'policy set host --preset clearpath-mcp --setting logonviollimit=3 --setting SAVEVIOLCOUNT=true',
    );
    expect(saved).toMatchObject({
      code: 0,
      stdout: 'Saved the policy host.\n',
      stderr: expect.stringMatching(/^warning: /),
    });
    await service.put('/v1/admin/usercodes/carol', { policy: 'host' });
    const [list, shown, effective, presets, preset, inUse] = await Promise.all(
      ['list', 'show host --json', 'effective carol', 'presets', 'presets clearpath-mcp', 'delete host'].map((words) =>
        lockward(`policy ${words}`),
      ),
    );
    expect(list!.stdout).toMatch(/^host +clearpath-mcp/m);
    expect(Object.values(shown!.json.settings)).toEqual([3, true]);
    expect(effective!.stdout).toMatch(/^user +limit +user \(host\) +3$/m);
    expect(presets!.stdout).toMatch(/^pci-dss +PCI DSS/m);
    expect(preset!.stdout).toMatch(/^LOGONVIOLLIMIT +5 /m);
    expect(inUse!.code).toBe(5);
    await service.delete('/v1/admin/usercodes/carol');
    expect((await lockward('policy delete host --json')).json).toEqual({ deleted: true });
  });

  it('simulates a file, or a row of wrong passwords', async () => {
    const steps = [
      { at: 0, usercode: 'ann', outcome: 'failure' },
      { at: 9, unlock: 'ann' },
    ];
    const simulation = { config: { rules: { user: { limit: 1 } } }, steps };
    const input = JSON.stringify(simulation);
    const [json, text, row] = await Promise.all([
      lockward('simulate - --json', { input }),
      lockward('simulate -', { input }),
      lockward('simulate --preset pci-dss --failures 6 --every 60'),
    ]);
    expect(json.json).toEqual((await service.post('/v1/admin/simulations', simulation)).body);
    expect(text.stdout).toMatch(/^0 s +ann +failure +allow +1 +0 +locked for 1 min\n9 s +ann +unlock +unlocked$/m);
    expect(row.stdout).toMatch(/^300 s +ann +failure +deny: locked \(user\) +5 +0 +locked for 29 min$/m);
  });
});

describe('files', () => {
  const text = JSON.stringify({ policies: [{ name: 'zürich', rules: { user: { limit: 3 } } }] }, null, 2);
  const windows = `\ufeff${text.replaceAll('\n', '\r\n')}\r\n`;

  it('mean the same however they were saved', async () => {
    const inputs = [text, windows, Buffer.from(windows, 'utf16le'), Buffer.from(text, 'utf16le').swap16()];
    const exits = await Promise.all(inputs.map((input) => lockward('config apply - --dry-run', { input })));
    const expected =
      '+ policies zürich\n    rules.user.limit: 3\nDry run: this would make 1 change. Nothing was stored.\n';
    expect(exits.map(({ stdout }) => stdout)).toEqual(inputs.map(() => expected));
    expect((await admin('policies')).items).toEqual([]);
  });

  it.each(
    [
      ['{\r\n"rules": {},\r\n}', 'line 3, column 1: not valid JSON'],
      ['{"rules": {},\n"rules": {}}', 'line 2, column 1: "rules" is given twice'],
      ['{"rules": {"user":\n{"hardLimit": 1e999}}}', 'line 2, column 15: the number is too large'],
      [Buffer.from('{\n"preset": "ü"}', 'latin1'), 'line 2: this is not UTF-8'],
      ['['.repeat(100_000), 'nested more than 64 deep'],
      [`{"preset": "${'x'.repeat(5_000_000)}"}`, 'at most 4 MiB'],
    ].map(([input, message]) => ({ input, message: String(message) })),
  )('are refused with: $message', async ({ input, message }) => {
    expect(await lockward('policy set bad -', { input })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  });

  it('are imported as they are, and the configuration comes back from its export', async () => {
    const file = join(scratch, 'lockward.json');
    await lockward(`config export --output ${file}`);
    const before = await admin('configuration');
    expect(JSON.parse(readFileSync(file, 'utf8'))).toEqual(before);

    const input = Buffer.from(`\ufeff${MAKEUSER}`, 'utf16le');
    const dry = await lockward('import makeuser - --dry-run --json', { input });
    expect(dry.json).toMatchObject({
      dryRun: true,
      changes: expect.arrayContaining([expect.objectContaining({ name: 'šárka' })]),
    });
    expect(await admin('configuration')).toEqual(before);

    expect((await lockward('import hcl-compass -', { input: COMPASS })).stdout).toMatch(
      / serverConfig\n[^]*Made 1 change.\n$/,
    );
    expect((await admin('server-config')).preset).toBe('hcl-compass');
    expect((await lockward(`config apply ${file}`)).stdout).toContain('preset: hcl-compass -> (none)');
    expect(await admin('configuration')).toEqual(before);
  });
});

describe('keys', () => {
  it('are created, listed and revoked', async () => {
    const env = { LOCKWARD_KEY: (await lockward('keys create report --role auditor')).stdout };
    const [list, forbidden] = await Promise.all([lockward('keys list', { env }), lockward('unlock ann', { env })]);
    expect(forbidden.code).toBe(3);
    await lockward(`keys revoke ${/^(\S+) +report +auditor/m.exec(list.stdout)![1]}`);
    expect((await lockward('locks', { env })).code).toBe(3);
  });

  it('are recovered through the database, with an audit entry and a webhook, and nothing else changes', async () => {
    const before = (await admin('keys')).items;
    const queued = await withServer(
      (_, response) => response.end(),
      async (url) => {
        const { body } = await service.post('/v1/admin/webhooks', { url, types: ['key.created'] });
        const stray = { LOCKWARD_SECRET: 's'.repeat(30), LOCKWARD_ADMIN_KEY: 'k'.repeat(30) };
        const { json } = await run(['keys', 'recover', '--json'], { env: { DATABASE_URL: database.url, ...stray } });
        expect((await service.get('/v1/admin/me', undefined, { key: json.key })).body).toEqual({
          name: 'recovered-admin',
          role: 'admin',
        });
        const deliveries = await admin(`webhooks/${body.id}/deliveries`);
        await service.delete(`/v1/admin/webhooks/${body.id}`);
        return deliveries;
      },
    );
    expect(queued.items).toMatchObject([{ type: 'key.created' }]);
    expect((await admin('audit?type=key.*&limit=1')).items).toMatchObject([{ actor: 'key-recovery' }]);
    expect((await admin('keys')).items.slice(0, -1)).toEqual(before);
  });
});

describe('every command', () => {
  it('escapes what could take over a terminal, in errors too', async () => {
    await logins.fail({ usercode: HOSTILE, address: freshAddress(), userAgent: HOSTILE }, 5);
    const commands = [
      ['locks'],
      ['audit', '--limit', '3'],
      ['audit', '--limit', '3', '--csv'],
      ['audit', '--limit', '3', '--json'],
      ['status', HOSTILE],
      ['policy', 'show', HOSTILE],
    ];
    const exits = await Promise.all(commands.map((words) => lockward(words)));
    for (const { stdout, stderr } of exits) {
      const shown = (stdout + stderr).replaceAll('\r\n', '\n');
      expect(shown).toContain('\\u001b[2');
      expect(shown).not.toMatch(UNSAFE);
      expect(shown).not.toMatch(/^forged/m);
    }
    expect(exits[3]!.json).toEqual(await admin('audit?limit=3'));
  });

  it('tells usage, an unreachable service and a refusal apart', async () => {
    const foreign = await withServer(
      (_, response) => response.end('<html>'),
      (LOCKWARD_URL) => lockward('status ann --json', { env: { LOCKWARD_URL } }),
    );
    const hungUp = await withServer(
      (request) => request.socket.destroy(),
      (LOCKWARD_URL) => lockward('locks', { env: { LOCKWARD_URL } }),
    );
    const others = await Promise.all([
      lockward('status'),
      lockward('unlock ann --all'),
      lockward('locks', { env: { LOCKWARD_KEY: '' } }),
      lockward(`import makeuser ${scratch}/absent`),
      lockward('locks --detector nobody'),
    ]);
    expect(
      [foreign, hungUp, ...others].map(({ code, stdout, stderr }) => [code, stdout, stderr.split('\n')[0]]),
    ).toEqual([
      [4, '', expect.stringContaining('does not come from Lockward')],
      [4, '', expect.stringContaining('Cannot reach Lockward')],
      [2, '', "error: missing required argument 'name'"],
      [2, '', 'error: Give either a name or --all'],
      [2, '', 'error: LOCKWARD_KEY is not set: give it an API key'],
      [2, '', `error: Cannot read ${scratch}/absent: no such file or directory`],
      [5, '', expect.stringContaining('detector must be one of')],
    ]);
  });

  it('that asks the service loads no server code', async () => {
    const preload = join(scratch, 'loaded.js');
    writeFileSync(preload, "process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')))");
    const { code, stderr } = await lockward('status ann', { env: { NODE_OPTIONS: `--require ${preload}` } });
    expect([code, new Set(stderr.match(/(?<=node_modules\/)[^/]+/g))]).toEqual([0, new Set(['commander'])]);
  });
});
