import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { listen } from '../../local/listen.ts';

/**
 * A server of the user's on loopback, which records its requests. It answers with `replies` first, each a status or a
 * function that is given the response, and then with 200.
 */
export async function startServer() {
  const requests = [];
  const replies = [];
  const server = createServer(async (request, response) => {
    const { url, headers } = request;
    const body = await buffer(request);
    const reply = replies.shift() ?? 200;
    requests.push({ url, headers, body, reply });
    if (typeof reply === 'function') reply(response);
    else response.writeHead(reply).end();
  });
  const stop = () => server.close().closeAllConnections();
  return { origin: await listen(server), server, requests, replies, stop, [Symbol.dispose]: stop };
}
