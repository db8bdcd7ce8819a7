import { LockwardClient, LockwardError, type KeyDescription } from '../../../client';
import { setClockBy } from './clock';
import { Store } from './store';

/** In sessionStorage, which belongs to one tab and ends with it. */
const STORED_KEY = 'lockward.key';
const NOT_A_KEY = 'That is not a live API key. Check that all of it was pasted.';

export type Session =
  | { readonly state: 'resuming' }
  | { readonly state: 'out'; readonly why?: string }
  | { readonly state: 'in'; readonly client: LockwardClient; readonly me: KeyDescription };

export const session = new Store<Session>({ state: 'out' });

export function resumeSession(): void {
  const key = storage()?.getItem(STORED_KEY);
  if (!key) return;
  session.set({ state: 'resuming' });
  signIn(key).catch((error: unknown) => session.set({ state: 'out', why: messageOf(error) }));
}

export async function signIn(key: string): Promise<void> {
  if (!/^[!-~]{1,512}$/.test(key.trim())) throw new Error(NOT_A_KEY);
  const client: LockwardClient = new LockwardClient({
    url: location.origin,
    key,
    timeoutSeconds: 30,
    async fetch(url, init): Promise<Response> {
      const response = await fetch(url, init);
      setClockBy(response);
      if (response.status === 401 && session.value.state === 'in' && session.value.client === client) {
        signOut('Your key no longer works. It may have been revoked.');
      }
      return response;
    },
  });
  const me = await client.admin.me().catch((error: unknown) => {
    if (!hasStatus(error, 401)) throw error;
    storage()?.removeItem(STORED_KEY);
    throw new Error(NOT_A_KEY);
  });
  if (me.role === 'client') throw new Error('This key is for an application. Use an auditor, helpdesk or admin key.');
  storage()?.setItem(STORED_KEY, key.trim());
  session.set({ state: 'in', client, me });
}

export function signOut(why?: string): void {
  storage()?.removeItem(STORED_KEY);
  session.set({ state: 'out', why });
}

export function client(): LockwardClient {
  if (session.value.state !== 'in') throw new Error('You are signed out.');
  return session.value.client;
}

/** Only what is shown depends on this. The service checks every call. */
export function may(what: 'unlock' | 'change'): boolean {
  const role = session.value.state === 'in' ? session.value.me.role : undefined;
  return role === 'admin' || (role === 'helpdesk' && what === 'unlock');
}

export function hasStatus(error: unknown, status: number): boolean {
  return error instanceof LockwardError && error.status === status;
}

export function messageOf(error: unknown): string {
  if (!(error instanceof LockwardError)) return error instanceof Error ? error.message : 'Something went wrong.';
  return error.status === null ? 'The service does not answer. Check your connection.' : error.detail;
}

/** A browser that blocks site data throws at the mere mention. */
function storage(): Storage | undefined {
  try {
    return sessionStorage;
  } catch {
    return undefined;
  }
}
