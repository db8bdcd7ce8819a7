import { freshAddress, freshName, loginsOn } from '../support/logins';
import { useService } from '../support/service';

const service = useService();
const { ask, fail, succeed, probe } = loginsOn(service);

const elsewhere = (attempt) => () => ({ ...attempt, address: freshAddress() });
const counts = async (...subjects) => {
  const found = await Promise.all(subjects.map((q) => service.get(`/v1/admin/locks?state=failing&q=${q}`)));
  return found.map(({ body }) => body.items.reduce((sum, { failures }) => sum + failures, 0));
};
/** How many of the guesses are checked. */
const checked = async (guess, times) => {
  let count = 0;
  for (let index = 0; index < times; index++) if ((await fail(await guess(index))).decision === 'allow') count++;
  return count;
};
/** Names of one length, so that a search for one finds no other. */
const client = () => ({
  usercode: `${freshName()}.`,
  address: `${freshName('host')}.example`,
  session: freshName('session'),
});

describe('an outsider cannot lock the owner out', () => {
  it('lets the owner in at a familiar address and on a familiar device, and gives the guesser no more tries', async () => {
    const owner = { usercode: freshName(), address: freshAddress() };
    const { deviceToken } = await succeed(owner);
    const guess = elsewhere({ usercode: owner.usercode });
    expect(await checked(guess, 8)).toBe(5);
    expect(await succeed(owner)).toMatchObject({ decision: 'allow', locked: false });
    expect(await succeed({ ...guess(), deviceToken })).toMatchObject({ decision: 'allow' });
    expect(await checked(guess, 3)).toBe(0);
  });

  it("lets a device in from an address that a guesser in the owner's office has locked", async () => {
    const owner = { usercode: freshName(), address: freshAddress() };
    const { deviceToken } = await succeed(owner);
    await fail(owner, 5);
    await fail(() => ({ usercode: freshName(), address: owner.address }), 25);
    expect(await ask(owner)).toMatchObject({ detector: 'address' });
    expect(await succeed({ ...owner, deviceToken })).toMatchObject({ decision: 'allow' });
  });

  it("does not make the owner wait for a guesser's open reservations", async () => {
    const owner = { usercode: freshName(), address: freshAddress() };
    await succeed(owner);
    await Promise.all([1, 2, 3, 4, 5].map(() => ask({ usercode: owner.usercode })));
    expect(await succeed(owner)).toMatchObject({ decision: 'allow' });
  });

  it('keeps the latest 20 addresses', async () => {
    const usercode = freshName();
    const addresses = Array.from({ length: 21 }, freshAddress);
    for (const address of addresses) await succeed({ usercode, address });
    await fail({ usercode }, 5);
    expect((await probe({ usercode, address: addresses[0] })).decision).toBe('deny');
    expect((await probe({ usercode, address: addresses[1] })).decision).toBe('allow');
  });

  it("ignores a token that is forged or another usercode's", async () => {
    const usercode = freshName();
    const { deviceToken } = await succeed({ usercode });
    const stranger = (await succeed({ usercode: freshName() })).deviceToken;
    await fail({ usercode }, 5);
    const [key, claims, signature] = deviceToken.split('.');
    const forged = [
      stranger,
      `${key}.${claims}A.${signature}`,
      `${key}.${claims}.${'A'.repeat(22)}`,
      `999999999.${claims}.${signature}`,
      'x',
    ];
    for (const token of forged) expect(await ask({ usercode, deviceToken: token })).toMatchObject({ reason: 'locked' });
  });

  it('keeps one token good for each authenticator that has succeeded with it', async () => {
    const usercode = freshName();
    const first = await succeed({ usercode });
    const { deviceToken } = await succeed({ usercode, authenticator: 'totp', deviceToken: first.deviceToken });
    for (const authenticator of ['password', 'totp']) {
      await fail({ usercode, authenticator }, 5);
      expect(await probe({ usercode, authenticator, deviceToken })).toMatchObject({ decision: 'allow' });
    }
  });

  it('voids familiarity for the password at a reset, lifts the lock, and makes the resetting client familiar', async () => {
    const old = { usercode: freshName(), address: freshAddress() };
    const { usercode } = old;
    const stolen = (await succeed(old)).deviceToken;
    await fail({ usercode }, 5);
    const { deviceToken } = await succeed({ usercode, action: 'reset-password', authenticator: 'token' });
    expect(await checked(() => ({ usercode }), 6)).toBe(5);
    expect(await ask({ ...old, deviceToken: stolen })).toMatchObject({ reason: 'locked' });
    expect(await probe({ usercode, deviceToken })).toMatchObject({ decision: 'allow' });
  });

  it('still stops a familiar device that is on the block list', async () => {
    const usercode = freshName();
    const { deviceToken } = await succeed({ usercode });
    await service.put('/v1/admin/servers/closed/config', { block: { usercodes: [usercode] } });
    expect(await ask({ usercode, deviceToken, server: 'closed' })).toMatchObject({ reason: 'blocked' });
  });
});

describe('nothing that a guesser can do clears their failures', () => {
  it('keeps the failures of an address against other names when the guesser logs in to their own', async () => {
    const [address, own] = [freshAddress(), freshName()];
    const guess = async () => {
      await succeed({ usercode: own, address });
      return { usercode: freshName(), address };
    };
    expect(await checked(guess, 33)).toBe(30);
  });

  it('limits one-time codes though the password is right, with tokens collected or invented', async () => {
    const usercode = freshName();
    const guess = async (index) => {
      const address = freshAddress();
      const { deviceToken } = await succeed({ usercode, address });
      return { usercode, address, authenticator: 'totp', deviceToken: index % 2 ? deviceToken : `invented-${index}` };
    };
    expect(await checked(guess, 12)).toBe(5);
  });

  it.each([
    { action: 'send-token', tokenDestination: 'owner@example.com' },
    { action: 'recover' },
    { authenticator: 'email-otp' },
    { action: 'use-token' },
    { action: 'signup' },
  ])('keeps counting for the usercode, the address and the session across a success of %j', async (other) => {
    const guesser = client();
    for (let index = 0; index < 4; index++) {
      await fail(guesser);
      await succeed({ ...guesser, ...other });
    }
    expect(await counts(guesser.usercode, guesser.address, guesser.session)).toEqual([4, 4, 4]);
  });

  it('counts the same three one-time codes each time', async () => {
    const usercode = freshName();
    expect(await checked((index) => ({ usercode, authenticator: 'totp', secretHash: `code-${index % 3}` }), 9)).toBe(5);
  });

  it.each([
    ['accesscodes', (index) => ({ accesscode: `code-${index}` }), 50],
    ['app passwords', () => ({ authenticator: 'app-password' }), 5],
    ['tokens', () => ({ action: 'use-token' }), 5],
  ])('limits guesses at %s from ever new addresses', async (_name, fields, limit) => {
    const usercode = freshName();
    expect(await checked((index) => ({ usercode, address: freshAddress(), ...fields(index) }), limit + 2)).toBe(limit);
  });

  it('counts one password sprayed at many names each time for the address', async () => {
    const { address } = client();
    await fail(() => ({ usercode: freshName(), address, secretHash: 'the-same' }), 6);
    expect(await counts(address)).toEqual([6]);
  });

  it("counts a stale client's one wrong password once, for the usercode, the address and the session", async () => {
    const stale = { ...client(), secretHash: 'old-password' };
    expect(await fail(stale, 50)).toMatchObject({ decision: 'allow', locked: false, remaining: 4 });
    expect(await counts(stale.usercode, stale.address, stale.session)).toEqual([1, 1, 1]);
  });
});

describe('answers disclose nothing', () => {
  it('are the same for a name that has logged in and a made-up one, up to and past the limit', async () => {
    const real = freshName();
    await succeed({ usercode: real, address: freshAddress() });
    const answers = async (usercode) => {
      const all: unknown[] = [];
      for (let index = 0; index < 7; index++) {
        const { attemptId, retryAfterSeconds, ...rest } = await fail({ usercode, address: freshAddress() });
        all.push([typeof attemptId, Math.ceil(retryAfterSeconds / 30), rest]);
      }
      return all;
    };
    expect(await answers(real)).toEqual(await answers(freshName()));
  });

  it('are the same for the right password during a lock as for a wrong one', async () => {
    const usercode = freshName();
    await fail({ usercode }, 5);
    const right = await succeed({ usercode, secretHash: 'right' });
    expect(right.decision).toBe('deny');
    expect(await fail({ usercode, secretHash: 'wrong' })).toEqual({ ...right, retryAfterSeconds: expect.any(Number) });
  });
});
