import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** The network between a service and its database, on loopback. `url` is the database's URL through it. */
export async function startProxy(databaseUrl: string) {
  const url = new URL(databaseUrl);
  let target = Number(url.port);
  let state: 'up' | 'hanging' | 'away' = 'up';
  let doomed: string | undefined;
  const links = new Set<{ near: Socket; far: Socket; silent: boolean }>();

  const server = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    if (state === 'away') return void near.resetAndDestroy();
    const far = connect({ port: target, host: '127.0.0.1', noDelay: true });
    const link = { near, far, silent: state === 'hanging' };
    let commit: 'awaited' | 'sent' | undefined;
    links.add(link);
    near.on('data', (bytes) => {
      if (doomed !== undefined && bytes.includes(doomed)) [commit, doomed] = ['awaited', undefined];
      if (commit && bytes.includes('COMMIT\0')) commit = 'sent';
      if (!link.silent) far.write(bytes);
    });
    far.on('data', (bytes) => {
      if (commit === 'sent') near.destroy();
      else if (!link.silent) near.write(bytes);
    });
    near.on('end', () => link.silent || far.end()).on('close', () => far.destroy());
    far.on('close', () => link.silent || near.end());
    for (const socket of [near, far]) socket.on('error', () => undefined);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url.port = String((server.address() as AddressInfo).port);

  const cut = () => {
    state = 'away';
    for (const { near } of links) near.destroy();
    links.clear();
  };
  return {
    url: url.href,
    /** Breaks every connection, and refuses new ones. */
    cut,
    /** Forwards nothing more, not even a close. These connections stay silent for good. */
    hang() {
      state = 'hanging';
      for (const link of links) link.silent = true;
    },
    /** New connections work again, and lead to this port. */
    mend(port = target) {
      [state, target] = ['up', port];
    },
    /** The next transaction that holds this text commits, but its connection breaks before it hears so. */
    loseCommitOf(text: string) {
      doomed = text;
    },
    async close() {
      cut();
      await once(server.close(), 'close');
    },
  };
}

export type Proxy = Awaited<ReturnType<typeof startProxy>>;
