// What a Nest team would build instead: rate-limiter-flexible's two login limiters on PostgreSQL, behind our two
// routes. It checks and then counts, so it is not exact. It has no API keys and no audit log.
require('reflect-metadata');
const { Body, Controller, HttpCode, Module, Param, Post } = require('@nestjs/common');
const { NestFactory } = require('@nestjs/core');
const { FastifyAdapter } = require('@nestjs/platform-fastify');
const { Pool } = require('pg');
const { RateLimiterPostgres } = require('rate-limiter-flexible');

const PER_ADDRESS = 100;
const PER_PAIR = 5;
const DAY = 86_400;

async function createLimiter(databaseUrl) {
  const storeClient = new Pool({ connectionString: databaseUrl });
  const limiter = (options) =>
    new Promise((resolve, reject) => {
      const made = new RateLimiterPostgres({ storeClient, ...options }, (error) =>
        error ? reject(error) : resolve(made),
      );
    });
  const byAddress = await limiter({ keyPrefix: 'by_address', points: PER_ADDRESS, duration: DAY, blockDuration: DAY });
  const byPair = await limiter({ keyPrefix: 'by_pair', points: PER_PAIR, duration: 20 * DAY, blockDuration: 3600 });

  return {
    async ask({ usercode, address }) {
      const pair = `${usercode}_${address}`;
      const [ofPair, ofAddress] = await Promise.all([byPair.get(pair), byAddress.get(address)]);
      const failures = ofPair?.consumedPoints ?? 0;
      if (failures >= PER_PAIR || ofAddress?.consumedPoints >= PER_ADDRESS)
        return { decision: 'deny', reason: 'locked' };
      // The id carries what the outcome needs, so that asking writes nothing.
      const attemptId = Buffer.from(JSON.stringify([pair, address, failures])).toString('base64url');
      return { decision: 'allow', attemptId, remaining: PER_PAIR - failures };
    },
    async report(attemptId, outcome) {
      const [pair, address, failures] = JSON.parse(Buffer.from(attemptId, 'base64url').toString());
      if (outcome === 'success') {
        if (failures > 0) await byPair.delete(pair);
        return { locked: false };
      }
      const counted = await Promise.allSettled([byAddress.consume(address), byPair.consume(pair)]);
      for (const { reason } of counted) if (reason instanceof Error) throw reason;
      return { locked: counted.some(({ status }) => status === 'rejected') };
    },
    stop: () => storeClient.end(),
  };
}

async function serve() {
  const limiter = await createLimiter(process.env.DATABASE_URL);
  class Logins {
    ask(body) {
      return limiter.ask(body);
    }
    report(attemptId, body) {
      return limiter.report(attemptId, body.outcome);
    }
  }
  const route = (name, path, parameters) => {
    parameters.forEach((decorate, index) => decorate(Logins.prototype, name, index));
    Reflect.decorate(
      [Post(path), HttpCode(200)],
      Logins.prototype,
      name,
      Object.getOwnPropertyDescriptor(Logins.prototype, name),
    );
  };
  route('ask', '', [Body()]);
  route('report', ':attemptId/outcome', [Param('attemptId'), Body()]);
  Controller('v1/attempts')(Logins);
  class Baseline {}
  Module({ controllers: [Logins] })(Baseline);

  const app = await NestFactory.create(Baseline, new FastifyAdapter(), { logger: ['error'] });
  await app.listen(0, '127.0.0.1');
  console.log(`The baseline is listening on ${await app.getUrl()}`);
}

module.exports = { createLimiter };
if (require.main === module) void serve();
