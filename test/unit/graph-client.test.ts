import { createHmac } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../local/listen.ts';
import { GraphClient } from '../../shared/graph/index.ts';
import { ManualClock } from '../../shared/messaging/index.ts';

const TOKEN = 'EAAtoken';
const failure = (code, message = 'No') => ({ error: { code, message } });

/** A client of a server that gives what `answer` returns: JSON or its text. Nothing is no answer at all. */
async function graphOf(answer, options = {}) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { pathname: path, searchParams } = new URL(request.url, origin);
    const { method, headers } = request;
    requests.push({ method, path, query: Object.fromEntries(searchParams), headers, body: await text(request) });
    const reply = answer(requests.length, origin, response);
    if (reply) response.end(typeof reply === 'string' ? reply : JSON.stringify(reply));
  });
  const origin = await listen(server);
  onTestFinished(() => server.close().closeAllConnections());
  return { requests, origin, graph: new GraphClient({ accessToken: TOKEN, origin, ...options }) };
}

test('a read has the version, the fields and the proof, and keeps a big id whole', async () => {
  const { graph, requests } = await graphOf(() => '{"id":17841400000000001}', { version: 'v25.0', appSecret: 's' });
  expect(await graph.get('me', { fields: ['id', 'name'] })).toEqual({ id: '17841400000000001' });
  expect(requests[0]).toMatchObject({ path: '/v25.0/me', headers: { authorization: `Bearer ${TOKEN}` } });
  const appsecret_proof = createHmac('sha256', 's').update(TOKEN).digest('hex');
  expect(requests[0].query).toEqual({ fields: 'id,name', appsecret_proof });
});

test('it introspects, posts and deletes, and an id stays one segment', async () => {
  const { graph, requests } = await graphOf(() => ({ metadata: { type: 'page' } }));
  expect(await graph.introspect('1/../2?x')).toEqual({ type: 'page' });
  await graph.post(['1', 'feed'], { message: 'a&b' });
  await graph.delete(['1', 'subscriptions'], { object: 'page' });
  expect(requests).toMatchObject([
    { method: 'GET', path: '/v26.0/1%2F..%2F2%3Fx', query: { metadata: '1' } },
    { method: 'POST', path: '/v26.0/1/feed', body: 'message=a%26b' },
    { method: 'DELETE', query: { object: 'page' } },
  ]);
  await expect(graph.get('..')).rejects.toMatchObject({ kind: 'parameter' });
});

test('ids go fifty to a call', async () => {
  const { graph, requests } = await graphOf((n) => ({ [n]: {} }));
  expect(await graph.getAll(Array.from({ length: 51 }, (_, n) => String(n)))).toEqual({ 1: {}, 2: {} });
  expect(requests.map(({ query }) => query.ids.split(',').length).sort()).toEqual([1, 50]);
});

test('paging goes on past an empty page', async () => {
  const { graph } = await graphOf((n, origin) => ({
    data: n === 2 ? [] : [{ n }],
    paging: n < 3 ? { next: `${origin}/more?after=${n}` } : {},
  }));
  expect(await Array.fromAsync(graph.connection('me', 'accounts'))).toEqual([{ n: 1 }, { n: 3 }]);
});

test('neither a next page nor a redirect takes the token to another origin', async () => {
  const other = await graphOf(() => ({ data: [] }));
  const { graph } = await graphOf((n, _origin, response) => {
    if (n > 1) response.writeHead(302, { location: other.origin });
    return { data: [], paging: { next: other.origin } };
  });
  await expect(Array.fromAsync(graph.connection('me', 'accounts'))).rejects.toThrow('another origin');
  await expect(graph.get('me')).rejects.toThrow('HTTP 302');
  expect(other.requests).toEqual([]);
});

test.each([
  [190, 'token'],
  [200, 'permission'],
  [100, 'parameter'],
  [80001, 'rateLimit'],
  [2200, 'callback'],
  [2, 'unavailable'],
  [368, 'other'],
])('error %i is of the kind %s, and quotes no token', async (code, kind) => {
  const { graph } = await graphOf(() => failure(code, `Not with ${TOKEN}`));
  await expect(graph.get('me')).rejects.toMatchObject({
    code,
    kind,
    message: expect.stringMatching('Not with .secret'),
  });
});

test('a throttled token rests for as long as Meta says, and others go on', async () => {
  const clock = new ManualClock(0);
  const usage = JSON.stringify({ 1: [{ estimated_time_to_regain_access: 5 }] });
  const answer = (n, _origin, response) =>
    n > 1 ? { n } : response.setHeader('x-business-use-case-usage', usage) && failure(80001);
  const { graph } = await graphOf(answer, { clock });
  await expect(graph.get('me')).rejects.toMatchObject({ kind: 'rateLimit' });
  await expect(graph.get('me')).rejects.toThrow('another 300 s');
  expect(await graph.with({ accessToken: 'other' }).get('me')).toEqual({ n: 2 });
  const waiting = graph.with({ maxWaitMs: 300_000 }).get('me');
  clock.advance(300_000);
  expect(await waiting).toEqual({ n: 3 });
});

test('silence ends at the timeout', async () => {
  const { graph } = await graphOf(() => undefined, { timeoutMs: 50 });
  await expect(graph.get('me')).rejects.toMatchObject({ kind: 'unavailable' });
});
