import { request } from 'node:http';
import { expect, test } from 'vitest';
import { createApi } from '../../functions/api/api.ts';
import { createWebhook } from '../../functions/webhook/webhook.ts';
import { toEvent } from '../../local/function-url.ts';
import { sample } from '../../local/testing/index.ts';
import { signCallback } from '../../shared/callbacks/signature.ts';
import { envelope, event } from '../support/changes.ts';
import { counts, newPage, refuse, sharedPipeline, WINDOW_MS } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({
  env: { GRAPHPUSH_APP_SECRET: 'new-secret,old-secret', GRAPHPUSH_VERIFY_TOKEN: 'token' },
});
const post = (body, headers) => fetch(`${pipeline.url}/webhook`, { method: 'POST', body, headers });
const isWebhook = ({ caller, service }) => caller === 'webhook' && service === 'sqs';

test('the handshake echoes the challenge as text, for the right token only', async () => {
  const ask = (query) => fetch(`${pipeline.url}/webhook?hub.challenge=%3Cb%3E007&${query}`);
  const response = await ask('hub.mode=subscribe&hub.verify_token=token');
  expect([response.status, await response.text()]).toEqual([200, '<b>007']);
  expect(response.headers.get('content-type')).toMatch(/^text\/plain/);
  for (const query of ['hub.mode=subscribe&hub.verify_token=tokem', 'hub.mode=subscribe', 'hub.verify_token=token']) {
    expect((await ask(query)).status).toBe(403);
  }
});

test('a forged callback gets 401 and nothing is stored', async () => {
  const { body } = sample('page.comment');
  const forgeries = [
    {},
    { 'x-hub-signature-256': 'sha256=' },
    { 'x-hub-signature-256': signCallback(body, '') },
    { 'x-hub-signature-256': signCallback(`${body} `, 'new-secret') },
    { 'x-hub-signature': signCallback(body, 'new-secret', 'sha1') },
  ];
  for (const headers of forgeries) expect((await post(body, headers)).status).toBe(401);
  expect(pipeline.calls.filter(({ service }) => service !== 'secretsmanager')).toEqual([]);
});

test('any of the secrets may sign, over the very bytes', async () => {
  const { body } = sample('page.comment', { ...newPage(), text: 'Zoë 🍮 1/2' });
  expect((await post(body, { 'x-hub-signature-256': signCallback(body, 'old-secret') })).status).toBe(200);
  const rewritten = JSON.stringify(JSON.parse(body));
  expect((await post(rewritten, { 'x-hub-signature-256': signCallback(body, 'old-secret') })).status).toBe(401);
});

test('SHA-1 counts behind its setting, but never over a wrong SHA-256', async () => {
  const { runtime } = pipeline.local;
  const webhook = createWebhook({ ...runtime, settings: { ...runtime.settings, allowSha1: true } });
  const { body } = sample('page.comment', newPage());
  const sha1 = { 'x-hub-signature': signCallback(body, 'new-secret', 'sha1') };
  const status = async (headers) =>
    (await webhook(toEvent({ method: 'POST', url: '/webhook', headers }, Buffer.from(body)))).statusCode;
  expect([await status(sha1), await status({ ...sha1, 'x-hub-signature-256': 'sha256=00' })]).toEqual([200, 401]);
});

test('without secrets, every request is refused with the reason', async () => {
  const runtime = {
    ...pipeline.local.runtime,
    secrets: async () => ({ appSecrets: [''], verifyToken: '', apiKey: '' }),
  };
  const headers = { 'x-hub-signature-256': signCallback('{}', ''), authorization: 'Bearer ' };
  const results = await Promise.all([
    createWebhook(runtime)(toEvent({ method: 'POST', url: '/webhook', headers }, Buffer.from('{}'))),
    createWebhook(runtime)(
      toEvent({ url: '/webhook?hub.mode=subscribe&hub.challenge=1&hub.verify_token=', headers }, Buffer.alloc(0)),
    ),
    createApi(runtime)(toEvent({ url: '/v1/unreadable', headers }, Buffer.alloc(0))),
  ]);
  expect(results).toMatchObject(Array(3).fill({ statusCode: 503, body: expect.stringContaining('graphpush setup') }));
});

test.each([
  ['declared', { 'content-length': 2 ** 30 }, 1],
  ['streamed', {}, 4 * 2 ** 20 + 1],
])('a body that is %s too large gets 413 before it has ended', async (_how, headers, bytes) => {
  const upload = request(`${pipeline.url}/webhook`, { method: 'POST', headers });
  upload.write(Buffer.alloc(bytes));
  const response = await new Promise((resolve) => upload.on('response', resolve).on('error', () => {}));
  upload.destroy();
  expect(response.statusCode).toBe(413);
});

test('a callback takes one SQS call, however many changes and topics it has', async () => {
  const entries = Array.from(
    { length: 25 },
    () => JSON.parse(sample('page.comment', { ...newPage(), count: 4 }).body).entry[0],
  );
  await pipeline.send(JSON.stringify(envelope('page', ...entries)));
  expect(pipeline.calls.filter(isWebhook).map(({ action }) => action)).toEqual(['SendMessageBatch']);
  expect(await pipeline.api.list(`/topics/page:${entries[24].id}/changes`)).toHaveLength(4);
});

test.each([
  ['is down', refuse],
  [
    'refuses half of a batch',
    async (send, { input }) => {
      const refused = input.Entries.pop();
      const reply = await send();
      input.Entries.push(refused);
      return { ...reply, Failed: [{ Id: refused.Id, Code: 'InternalError', SenderFault: false }] };
    },
  ],
])("when SQS %s the answer is 503, and Meta's retry counts nothing twice", async (_name, fault) => {
  const pages = [newPage(), newPage()];
  const device = await pipeline.addDevice({ topics: pages.map(({ topic }) => topic) });
  const body = JSON.stringify(pages.map((page) => JSON.parse(sample('page.comment', { ...page, count: 3 }).body)));
  pipeline.inject(isWebhook, fault);
  expect((await pipeline.post(body)).status).toBe(503);
  await pipeline.send(body);
  await pipeline.advance(WINDOW_MS);
  expect(counts(device)).toEqual([3, 3]);
});

test('signed but unreadable input is kept once, byte for byte, and the rest of its body goes on', async () => {
  const { id, topic } = newPage();
  const partly = JSON.stringify(envelope('page', 'junk', { id, messaging: [event({ message: { mid: 'm' } })] }));
  const binary = new Uint8Array([0xff, 0x00, 0x7b]);
  await pipeline.send(partly, partly);
  await pipeline.advance(1000);
  await pipeline.send(binary);
  const kept = await pipeline.api.list('/unreadable');
  expect(kept.map(({ reason }) => reason)).toEqual(['The body is not JSON', 'body.entry[0] is not an object']);
  expect(await (await pipeline.api.request('GET', `/unreadable/${kept[0].id}/body`)).bytes()).toEqual(binary);
  expect(await pipeline.api.list(`/topics/${topic}/changes`)).toHaveLength(1);
});

test.each([
  ['characters that SQS refuses', 'start \uffff \ufffe \u0000 \ud83c 🍮 end'],
  ['more than fits a queue or a table', Array.from({ length: 70_000 }, () => crypto.randomUUID()).join(' ')],
])('a value with %s is kept whole', async (_name, text) => {
  const page = newPage();
  const device = await pipeline.addDevice({ topics: [page.topic] });
  await pipeline.send(sample('page.message', { ...page, text }));
  await pipeline.advance(WINDOW_MS);
  const [{ id }] = await pipeline.api.list(`/topics/${page.topic}/changes`);
  expect((await pipeline.api.call('GET', `/changes/${id}`)).value.message.text === text).toBe(true);
  expect(device.inbox[0].body.slice(0, 6)).toBe(text.slice(0, 6));
  expect(JSON.stringify(pipeline.log)).not.toContain(text.slice(0, 6));
});
