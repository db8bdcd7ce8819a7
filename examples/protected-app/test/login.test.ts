import type { INestApplication } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { LockwardService } from 'lockward/nest';
import { startTestService, type TestService } from 'lockward/testing';
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { AppModule } from '../src/app.module';

const LOCKWARD_SECRET = 'shared by all that use this database';

let service: TestService;
before(async () => (service = await startTestService({ env: { LOCKWARD_SECRET } })));
after(() => service.stop());

async function login(app: INestApplication, path: string, password: string): Promise<Response> {
  return fetch((await app.getUrl()) + path, {
    method: 'POST',
    body: new URLSearchParams({ username: 'ann', password }),
  });
}

for (const mode of ['remote', 'in process']) {
  test(`five wrong passwords lock ann until she is unlocked (${mode})`, async (t) => {
    Object.assign(process.env, {
      LOCKWARD_URL: service.url,
      LOCKWARD_KEY: service.adminKey,
      LOCKWARD_SECRET,
      DATABASE_URL: mode === 'remote' ? '' : service.databaseUrl,
    });
    const app = await NestFactory.create(AppModule, { logger: ['error'], forceCloseConnections: true });
    t.after(() => app.close());
    await app.listen(0, '127.0.0.1');

    for (let n = 0; n < 5; n++) assert.equal((await login(app, '/login', `guess ${n}`)).status, 401);
    const locked = await login(app, '/login', 'correct horse');
    assert.equal(locked.status, 423);
    assert.ok(Number(locked.headers.get('retry-after')) > 0);
    assert.equal((await login(app, '/passport/login', 'correct horse')).status, 401);

    await app.get(LockwardService).unlock({ detector: 'user', usercode: 'ann' });
    const welcome = await login(app, '/login', 'correct horse');
    assert.deepEqual(await welcome.json(), { welcome: 'ann' });
    assert.match(welcome.headers.get('set-cookie') ?? '', /^lockward_device=.*HttpOnly/);
    assert.equal((await login(app, '/passport/login', 'correct horse')).status, 201);
  });
}
