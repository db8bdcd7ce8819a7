import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface Received {
  path: string;
  headers: IncomingHttpHeaders & Record<string, string>;
  text: string;
  body: any;
  at: number;
}

export type Answer = (response: ServerResponse, nth: number) => unknown;

export const status =
  (code: number, headers = {}): Answer =>
  (response) =>
    response.writeHead(code, headers).end();

/** A receiver on loopback. `answer` may be replaced at any time. */
export async function startReceiver(answer: Answer = status(204), host = '127.0.0.1') {
  const server = createServer((request, response) => {
    const chunks: Buffer[] = [];
    request.on('data', (chunk: Buffer) => chunks.push(chunk));
    request.on('end', () => {
      const text = Buffer.concat(chunks).toString();
      const headers = request.headers as Received['headers'];
      receiver.got.push({ path: request.url!, headers, text, body: JSON.parse(text), at: Date.now() });
      receiver.answer(response, receiver.got.length);
    });
  });
  await new Promise<void>((resolve) => server.listen(0, host, resolve));
  const { port } = server.address() as AddressInfo;
  const receiver = {
    port,
    url: `http://${host}:${port}`,
    got: [] as Received[],
    answer,
    stop() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
  return receiver;
}

export type Receiver = Awaited<ReturnType<typeof startReceiver>>;
