import http2 from 'node:http2';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../local/listen.ts';
import { ManualClock } from '../../shared/messaging/clock.ts';
import { Connections } from '../../shared/push/http/connections.ts';

const ok = (stream) => stream.respond({ ':status': 200 }, { endStream: true });

/** A server behind a relay that can be made to swallow all that its open connections carry. */
async function setUp(onStream, maxConcurrentStreams = 100) {
  const clock = new ManualClock();
  const streams = [];
  const sockets = [];
  const server = http2.createServer({ settings: { maxConcurrentStreams } });
  server.on('stream', (stream) => onStream(stream.on('error', () => {}).resume(), streams.push(stream)));
  const { port } = new URL(await listen(server));
  const relay = createServer((client) => {
    const upstream = connect(port, '127.0.0.1');
    sockets.push(...[client, upstream].map((socket) => socket.on('error', () => {})));
    client.pipe(upstream).pipe(client);
  });
  const origin = await listen(relay);
  const connections = new Connections(clock);
  onTestFinished(() => {
    for (const closing of [connections, server, relay]) closing.close();
    for (const socket of sockets) socket.destroy();
  });
  const post = (ms = 45_000) =>
    connections.post(origin, { path: '/', headers: {}, body: 'x', deadline: clock.now() + ms });
  return { clock, streams, sockets, post };
}

test("it keeps within the server's stream limit, and the wait for a stream is not held against a request", async () => {
  const { clock, streams, post } = await setUp(() => {}, 2);
  const replies = Promise.all(Array.from({ length: 7 }, () => post()));
  for (const seen of [1, 3, 5, 7]) {
    await expect.poll(() => streams.length).toBe(seen);
    clock.advance(4000);
    for (const stream of streams.filter(({ headersSent }) => !headersSent)) ok(stream);
  }
  expect((await replies).map(({ status }) => status)).toEqual(Array(7).fill(200));
});

test('a refused stream is sent again at once, but a reset one, which may have been taken, is not', async () => {
  const { NGHTTP2_REFUSED_STREAM, NGHTTP2_INTERNAL_ERROR } = http2.constants;
  const codes = { 1: NGHTTP2_REFUSED_STREAM, 3: NGHTTP2_INTERNAL_ERROR };
  const { streams, post } = await setUp((stream, n) => (codes[n] ? stream.close(codes[n]) : ok(stream)));
  expect([await post(), await post(), await post()]).toMatchObject([
    { status: 200 },
    { failure: expect.any(String) },
    { status: 200 },
  ]);
  expect(streams).toHaveLength(4);
});

test('a connection that is cut in mid-request settles every request', async () => {
  const { sockets, post } = await setUp((stream, n) =>
    n === 3 ? sockets[0].resetAndDestroy() : n === 2 || ok(stream),
  );
  await post();
  expect(await Promise.all([post(), post()])).toMatchObject([
    { failure: expect.any(String) },
    { failure: expect.any(String) },
  ]);
  expect(await post()).toMatchObject({ status: 200 });
});

test('a connection that died while the process was frozen is replaced before anything is sent on it', async () => {
  const { clock, streams, sockets, post } = await setUp(ok);
  await post();
  for (const socket of sockets) socket.unpipe();
  clock.advance(600_000);
  expect([(await post()).status, streams.length]).toEqual([200, 2]);
});

test('a request ends at its deadline', async () => {
  const { clock, streams, post } = await setUp((stream, n) => n > 1 && ok(stream));
  const reply = post(2000);
  await expect.poll(() => streams.length).toBe(1);
  clock.advance(2000);
  expect([await reply, await post(0), await post()]).toMatchObject([
    { failure: 'No reply came in time' },
    { failure: expect.any(String) },
    { status: 200 },
  ]);
});

test('a server that has gone silent is not waited for again until a minute has passed', async () => {
  const { clock, streams, post } = await setUp((stream, n) => n > 1 && ok(stream));
  const reply = post();
  await expect.poll(() => streams.length).toBe(1);
  clock.advance(10_000);
  await reply;
  expect([await post(), streams.length]).toEqual([{ failure: 'The service is not answering' }, 1]);
  clock.advance(60_000);
  expect(await post()).toMatchObject({ status: 200 });
});
