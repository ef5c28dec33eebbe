// Accepts every push, over HTTP/2 or HTTP/1.1, and checks nothing.
import { readFileSync } from 'node:fs';
import { createSecureServer } from 'node:http2';
import { listen } from '../../local/listen.ts';

const [key, cert] = process.argv.slice(2).map((path) => readFileSync(path));
const server = createSecureServer(
  { key, cert, allowHTTP1: true, settings: { maxConcurrentStreams: 100 } },
  (request, response) => {
    const replies = { token: '{"access_token":"bench","expires_in":3600}', v1: '{"name":"projects/bench/messages/1"}' };
    request
      .resume()
      .on('end', () =>
        response.writeHead(request.url.startsWith('/push') ? 201 : 200).end(replies[request.url.split('/')[1]]),
      );
  },
);
process.on('disconnect', () => process.exit()).send({ origin: (await listen(server)).replace('http:', 'https:') });
