import { chromium, type Browser } from 'playwright-core';
import { freshEmail, NEW_PASSWORD, ok, PASSWORD, useAccounts } from '../accounts/support';
import { eventually } from '../support/service';

const { mail, client, signUp, logIn } = useAccounts();

let browser: Browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
});
afterAll(() => browser?.close());

/** Follows the next link in the mailbox, and notes what the page does. */
async function follow(email: string, name: string) {
  const link = await mail.next(email, new RegExp(`http\\S+/${name}\\?token=\\w+`));
  const page = await browser.newPage();
  const trouble: string[] = [];
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (message) => /Content Security Policy/i.test(message.text()) && trouble.push(message.text()));
  page.on('request', (request) => request.headers().referer && trouble.push(`Referer to ${request.url()}`));
  await page.goto(link);
  const says = (text: string) =>
    eventually(async () => expect(await page.getByRole('status').textContent()).toContain(text));
  return { page, link, trouble, says };
}

it('verifies an address with the button, and not by opening the link', async () => {
  const email = freshEmail();
  ok(await client().post('register', { email, password: PASSWORD }));
  const { page, trouble, says } = await follow(email, 'verify-email');
  expect(page.url()).not.toContain('token');
  await page.reload();
  expect((await client().login(email)).status).toBe(401);
  await page.getByRole('button').click();
  await says('Email verified successfully');
  await logIn(email);
  expect(trouble).toEqual([]);
});

it('resets a password, says what is wrong with one, and knows a used link', async () => {
  const email = await signUp();
  ok(await client().post('forgot-password', { email }));
  const { page, link, trouble, says } = await follow(email, 'reset-password');
  const submit = async (password: string, again = password) => {
    await page.getByLabel('New password').fill(password);
    await page.getByLabel('The same again').fill(again);
    await page.getByRole('button').click();
  };
  await submit(NEW_PASSWORD, PASSWORD);
  await says('The two passwords differ');
  await submit('password1');
  await says('Password is too weak');
  await submit(NEW_PASSWORD);
  await says('Password has been reset successfully');
  await logIn(email, NEW_PASSWORD);

  await page.goto(link);
  await says('Invalid or expired reset token');
  expect(await page.getByRole('button').isVisible()).toBe(false);
  expect(trouble).toEqual([]);
});
