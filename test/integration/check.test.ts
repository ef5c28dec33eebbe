import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../local/listen.ts';
import { signCallback } from '../../shared/callbacks/signature.ts';
import { graphpush } from '../support/cli.ts';
import { scratchFolder } from '../support/pipeline.ts';

const ENV = { GRAPHPUSH_APP_SECRET: 'secret', GRAPHPUSH_VERIFY_TOKEN: 'token' };

/** Someone else's receiver, with any of the usual mistakes. */
async function receiver({ quotes, anyToken, trusts, reserializes, limit = 3e6 }) {
  const server = createServer(async (request, response) => {
    const answer = (status, body) => response.writeHead(status).end(body);
    const query = new URLSearchParams(request.url.split('?')[1]);
    if (request.url.startsWith('/wrong')) return answer(404);
    if (request.method === 'GET') {
      const challenge = quotes ? `"${query.get('hub.challenge')}"` : query.get('hub.challenge');
      return answer(anyToken || query.get('hub.verify_token') === 'token' ? 200 : 403, challenge);
    }
    const body = await text(request);
    if (body.length > limit) return answer(413);
    const signature = signCallback(reserializes ? JSON.stringify(JSON.parse(body || '{}')) : body, 'secret');
    answer(trusts || request.headers['x-hub-signature-256'] === signature ? 200 : 401);
  });
  onTestFinished(() => server.close().closeAllConnections());
  return listen(server);
}

test.each([
  [{}, []],
  [{ quotes: true }, ['Handshake']],
  [{ anyToken: true }, ['Wrong verify token']],
  [{ trusts: true }, ['Forged signature', 'No signature']],
  [{ reserializes: true }, ['Escaped Unicode']],
  [{ limit: 100_000 }, ['1000 changes']],
])('check finds in a receiver with %o: %j', async (mistakes, expected) => {
  const { code, stdout } = await graphpush(scratchFolder(), ['check', await receiver(mistakes), '--json'], ENV).exited;
  const problems = JSON.parse(stdout).flatMap(({ status, name }) => (status === 'problem' ? name : []));
  expect([code, problems]).toEqual([Math.min(expected.length, 1), expected]);
});

test('check says so when the path is wrong', async () => {
  const { output } = await graphpush(scratchFolder(), ['check', `${await receiver({})}/wrong`], ENV).exited;
  expect(output).toMatch(/^graphpush: .*404.*with its path.\n$/);
});

test('trigger --url serves it too, and reports a refusal', async () => {
  const args = ['trigger', 'whatsapp.message', '--count', 1500, '--url', await receiver({})];
  expect((await graphpush(scratchFolder(), args, ENV).exited).output).toContain('Sent 1500 changes');
  expect(await graphpush(scratchFolder(), args, { GRAPHPUSH_APP_SECRET: 'wrong' }).exited).toMatchObject({
    code: 1,
    output: expect.stringContaining('callback 1 of 2 with 401'),
  });
});
