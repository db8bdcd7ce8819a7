import { startTestService, type TestService, type TestServiceOptions } from '../../src/testing';
import { clientOf, sql } from './http';

export { eventually } from './eventually';
export { clientOf, type Reply } from './http';

/**
 * One service for the tests of a file or a describe block. Options that are known only later, such as the database of
 * another service, come from a function.
 */
export function useService(
  options: TestServiceOptions | (() => TestServiceOptions | Promise<TestServiceOptions>) = {},
) {
  let service: TestService;
  beforeAll(async () => {
    service = await startTestService(typeof options === 'function' ? await options() : options);
  });
  afterAll(() => service?.stop());
  return {
    ...clientOf(() => service),
    sql: (text: string, values?: unknown[]) => sql(service.databaseUrl, text, values),
    get url() {
      return service.url;
    },
    get app() {
      return service.app;
    },
    get adminKey() {
      return service.adminKey;
    },
    get databaseUrl() {
      return service.databaseUrl;
    },
  };
}

export type Service = ReturnType<typeof useService>;
