import { createHmac } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import { SMTPServer } from 'smtp-server';
import { freshAddress, freshName } from '../support/logins';
import { eventually, useService, type Reply, type Service } from '../support/service';

export const PASSWORD = 'meadow-sunset-bicycle-thunder';
export const NEW_PASSWORD = 'lantern-orbit-pickle-canyon';

export const freshEmail = () => `${freshName()}@example.com`;

/** A real SMTP server on loopback. `refuse` gives the reply code for a recipient, if it is to be turned away. */
export function mailServer() {
  const received: { to: string; text: string; read?: boolean }[] = [];
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onRcptTo({ address }, _session, done) {
      const responseCode = mail.refuse(address);
      done(responseCode ? Object.assign(new Error('Refused'), { responseCode }) : undefined);
    },
    onData(stream, { envelope }, done) {
      let text = '';
      stream.on('data', (chunk) => (text += chunk));
      stream.on('end', () => {
        received.push({ to: envelope.rcptTo[0]!.address, text });
        done();
      });
    },
  });
  const mail = {
    refuse: (_address: string): number | undefined => undefined,
    async start() {
      await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
      return `smtp://127.0.0.1:${(server.server.address() as AddressInfo).port}`;
    },
    stop: () => new Promise<void>((resolve) => server.close(() => resolve())),
    to: (address: string) => received.filter(({ to }) => to === address).map(({ text }) => text),
    /** Waits for an unread mail that matches, and gives the match. */
    next: (address: string, pattern: RegExp) =>
      eventually(() => {
        const found = received.find(({ to, text, read }) => to === address && !read && pattern.test(text));
        if (!found) throw new Error(`No mail to ${address} matches ${pattern}`);
        found.read = true;
        return pattern.exec(found.text)![0];
      }),
    token: async (address: string, page: string) =>
      (await mail.next(address, new RegExp(`/${page}\\?token=\\w+`))).split('=')[1]!,
  };
  return mail;
}

/** A user's client. The tests stand in for a trusted proxy, so each can have an address of its own. */
export function clientAt(
  service: Pick<Service, 'get' | 'post' | 'put' | 'delete'>,
  token?: string,
  address = freshAddress(),
) {
  const options = { key: token ?? null, headers: { 'x-forwarded-for': address, 'user-agent': 'Tests/1.0' } };
  const call = (method: 'get' | 'post' | 'put' | 'delete') => (path: string, body?: unknown) =>
    service[method](`/api/auth/${path}`, body, options);
  return {
    address,
    get: call('get'),
    post: call('post'),
    put: call('put'),
    delete: call('delete'),
    login: (email: string, password = PASSWORD, more = {}) => call('post')('login', { email, password, ...more }),
  };
}

export function ok(reply: Reply) {
  if (reply.status >= 300) throw new Error(`${reply.status} ${JSON.stringify(reply.body)}`);
  return reply.body;
}

export const ACCOUNTS_ON = {
  LOCKWARD_ACCOUNTS: 'on',
  LOCKWARD_TRUSTED_PROXIES: '127.0.0.1',
  LOCKWARD_REPLY_FLOOR_MS: '0',
};

/** A service with accounts, and the mail server that it sends to. */
export function useAccounts(env: () => Record<string, string> | Promise<Record<string, string>> = () => ({})) {
  const mail = mailServer();
  const service = useService(async () => ({
    env: { ...ACCOUNTS_ON, LOCKWARD_SMTP_URL: await mail.start(), ...(await env()) },
  }));
  afterAll(() => mail.stop());
  const client = (token?: string, address?: string) => clientAt(service, token, address);

  async function signUp(more = {}) {
    const email = freshEmail();
    ok(await client().post('register', { email, password: PASSWORD, ...more }));
    ok(await client().post('verify-email', { token: await mail.token(email, 'verify-email') }));
    return email;
  }
  async function logIn(email: string, password = PASSWORD) {
    const { address, login } = client();
    const { token, deviceToken } = ok(await login(email, password));
    return { ...client(token, address), email, token, deviceToken };
  }
  return {
    service,
    mail,
    client,
    signUp,
    logIn,
    newUser: async () => logIn(await signUp()),
    async resetToken(email: string) {
      ok(await client().post('forgot-password', { email }));
      return mail.token(email, 'reset-password');
    },
    /** Wrong passwords from one stranger. It gives every reply. */
    async guess(email: string, times: number) {
      const stranger = client();
      const replies: Reply[] = [];
      for (let count = 0; count < times; count++) replies.push(await stranger.login(email, freshName('guess')));
      return replies;
    },
    outboxEmptied: () =>
      eventually(async () => (await service.sql('SELECT FROM lockward.account_outbox')).length === 0),
    usercode: async (name: string) => ok(await service.get(`/v1/admin/usercodes/${name}`)),
    audit: async (query: string) => ok(await service.get(`/v1/admin/audit?${query}`)).items,
  };
}

/** RFC 6238, written out so that the service's library is checked against something else. */
export function totp(base32: string, stepsAhead = 0) {
  const bits = [...base32].map((c) => 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'.indexOf(c).toString(2).padStart(5, '0'));
  const key = Buffer.from(
    bits
      .join('')
      .match(/.{8}/g)!
      .map((byte) => parseInt(byte, 2)),
  );
  const counter = Buffer.alloc(8);
  counter.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 30_000) + stepsAhead));
  const mac = createHmac('sha1', key).update(counter).digest();
  return String((mac.readUInt32BE(mac[19]! & 15) & 0x7fffffff) % 1e6).padStart(6, '0');
}

export const statuses = (replies: Reply[]) => replies.map(({ status }) => status);
