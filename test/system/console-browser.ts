import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser, type Locator, type Page } from 'playwright-core';
import { build } from '../support/build';
import { eventually } from '../support/eventually';
import { clientOf } from '../support/http';
import { createTestDatabase, startProcess, type ServiceProcess } from '../support/process';

interface Visit {
  /** Signs in with a new key of this role. */
  role?: string;
  width?: number;
  /** Statuses and network errors that the test brings about. Chromium logs each as an error. */
  refused?: (number | string)[];
}

function findChromium(): string {
  const found = process.env.PATH?.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find((file) => existsSync(file));
  if (!found) throw new Error('chromium is not on PATH');
  return found;
}

/** A service with the bundled console, and a browser. Any error in a page, or a request elsewhere, fails its test. */
export function useConsole() {
  let database: Awaited<ReturnType<typeof createTestDatabase>>;
  let running: ServiceProcess;
  let browser: Browser;
  let faults: string[] = [];

  beforeAll(async () => {
    execFileSync(process.execPath, [join(__dirname, '../../src/console/bundle.mjs'), build()]);
    database = await createTestDatabase();
    running = await startProcess({
      databaseUrl: database.url,
      args: ['serve', '--module', join(__dirname, 'console-extension/index.cjs')],
      env: { LOCKWARD_WEBHOOK_HOSTS: '127.0.0.1' },
    });
    browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });
  });
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    const seen = faults;
    faults = [];
    expect(seen).toEqual([]);
  });
  afterAll(async () => {
    await browser?.close();
    await running?.stop();
    await database?.remove();
  });

  const service = { ...clientOf(() => running), url: () => running.url, output: () => running.output.stdout };

  async function signIn(page: Page, key: string) {
    await page.getByLabel('API key').fill(key);
    await page.getByRole('button', { name: 'Sign in' }).click();
  }

  async function open(path: string, { role, width = 1280, refused = [] }: Visit) {
    const page = await browser.newPage({ viewport: { width, height: 900 }, locale: 'en-GB', timezoneId: 'Asia/Tokyo' });
    page.on('pageerror', (error) => faults.push(String(error)));
    // That includes every violation of the content security policy.
    page.on('console', (message) => {
      const text = message.text();
      const expected = text.startsWith('Failed to load') && refused.some((each) => text.includes(String(each)));
      if (message.type() === 'error' && !expected) faults.push(`${text} ${message.location().url}`);
    });
    page.on('request', (request) => {
      if (new URL(request.url()).origin !== running.url) faults.push(`A request to ${request.url()}`);
    });
    await page.goto(running.url + path);
    if (role) await signIn(page, await service.keyFor(role));
    return page;
  }

  const expectText = (locator: Locator, text: string | RegExp) =>
    eventually(async () => expect(await locator.innerText()).toMatch(text));

  return { service, open, signIn, expectText };
}
