import dns from 'node:dns';
import { Webhook } from 'standardwebhooks';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { sample } from '../../../local/testing/index.ts';
import { ends, pipelineInFolder } from '../../support/cli.ts';
import { newPage, rawRequests } from '../../support/pipeline.ts';
import { startServer } from '../../support/server.ts';

const server = await startServer();
const { pipeline, run } = await pipelineInFolder({
  windowSeconds: 1,
  env: { GRAPHPUSH_WEBHOOK_EXTRA_ORIGINS: server.origin },
});
const { api } = pipeline;
afterAll(server.stop);
afterEach(() => vi.restoreAllMocks());

/** The tests move the clock by less than the five minutes that the package allows. */
const verify = (secret, { body, headers }) => new Webhook(secret).verify(body, headers);

async function addBackEnd(filter = {}, page = newPage()) {
  const id = `crm-${newPage().id}`;
  const registration = { channel: 'webhook', url: `${server.origin}/${id}?key=hush` };
  const { secret } = await api.call('PUT', `/devices/${id}`, registration);
  await api.call('PUT', `/devices/${id}/subscriptions/${page.topic}`, filter);
  const requests = () => server.requests.filter(({ url }) => url === `/${id}?key=hush`);
  return { id, page, registration, secret, requests, batches: () => requests().map((one) => verify(secret, one).data) };
}

async function deliver(...callbacks) {
  for (const callback of callbacks) await pipeline.send(callback);
  await pipeline.advance(1000);
}

test('a back end gets the changes that it wants once, oldest first, and the standardwebhooks package verifies them', async () => {
  const { page, batches } = await addBackEnd({ kinds: ['message'] });
  await api.call('PUT', `/rules/${page.topic}`, { windowSeconds: 20 });
  const [first, second] = ['Zoë 🍮', 'Two'].map((text) => sample('page.message', { ...page, text }));
  await deliver(first, sample('page.comment', page), second, first);
  await pipeline.advance(20_000);
  const changes = [first, second].map(({ body }) => ({
    kind: 'message',
    value: JSON.parse(body).entry[0].messaging[0],
  }));
  expect(batches()).toMatchObject([{ topic: page.topic, count: 2, truncated: false, changes }]);
});

test('a retry has the same id and body, and does not send the push of its page again', async () => {
  const { id, page, requests } = await addBackEnd();
  const phone = await pipeline.addDevice({ topics: [page.topic] });
  server.replies.push(503);
  await deliver(sample('page.comment', page));
  const path = `/batches/${phone.inbox[0].batchId}`;
  await pipeline.advance(5000);
  const [refused, taken] = requests();
  expect([taken.headers['webhook-id'], taken.body, phone.attempts]).toEqual([
    refused.headers['webhook-id'],
    refused.body,
    1,
  ]);
  expect(await api.list(`${path}/deliveries`)).toContainEqual({ deviceId: id, status: 'sent', via: 'push' });
  expect(await api.list(`${path}/pushes`)).toMatchObject([{ deviceIds: [phone.id] }]);
});

test('a push goes out while a webhook of its page has not answered', async () => {
  const { page } = await addBackEnd();
  const phone = await pipeline.addDevice({ topics: [page.topic] });
  const { promise: asked, resolve } = Promise.withResolvers();
  server.replies.push(resolve);
  await pipeline.post(sample('page.comment', page));
  const { batchId } = await phone.nextPush();
  await expect
    .poll(async () => (await api.call('GET', `/batches/${batchId}`)).deliveries)
    .toMatchObject({ sent: 1, pending: 1 });
  (await asked).end();
  await pipeline.settle();
  expect((await api.call('GET', `/batches/${batchId}`)).deliveries).toMatchObject({ sent: 2, pending: 0 });
});

test('what does not fit in 256 KiB is left to the list of the batch, and one huge change keeps no other out', async () => {
  const { page, requests, batches } = await addBackEnd();
  await api.call('PUT', `/rules/${page.topic}`, { maxChanges: 301, windowSeconds: 600 });
  await deliver(
    sample('page.message', { ...page, count: 300, text: '予'.repeat(500) }),
    sample('page.message', { ...page, text: 'x'.repeat(300_000) }),
  );
  const [{ batchId, count, truncated }] = batches();
  expect([count, truncated]).toEqual([301, true]);
  expect(requests()[0].body.length / 1024).toSatisfy((kib) => kib > 250 && kib <= 256);
  const ids = [];
  for (let cursor = ''; cursor !== null; ) {
    const { data, next } = await api.call('GET', `/batches/${batchId}/changes?limit=70&cursor=${cursor}`);
    ids.push(...data.map(({ id }) => id));
    cursor = next;
  }
  expect([ids.length, new Set(ids).size]).toEqual([301, 301]);
});

test('under a private rule it gets neither values nor text', async () => {
  const { page, requests, batches } = await addBackEnd();
  await api.call('PUT', `/rules/${page.topic}`, { private: true });
  await deliver(sample('page.comment', { ...page, text: 'Confidential' }));
  expect(Object.keys(batches()[0].changes[0])).toEqual([
    'id',
    'topic',
    'field',
    'kind',
    'time',
    'test',
    'summary',
    'ref',
    'from',
  ]);
  expect(String(requests()[0].body)).not.toContain('Confidential');
});

test('the secret is shown once and kept, and a rotation signs with both until the overlap ends', async () => {
  const { id, page, registration, secret, requests } = await addBackEnd();
  const shown = [
    await api.call('PUT', `/devices/${id}`, registration),
    await api.list('/devices'),
    await run(`devices show ${id}`),
  ];
  const rotated = JSON.parse((await run(`devices rotate-secret ${id} --overlap-seconds 30 --json`)).stdout);
  await deliver(sample('page.comment', page));
  await pipeline.advance(30_000);
  await deliver(sample('page.comment', page));
  const [during, after] = requests();
  for (const [key, request] of [
    [secret, during],
    [rotated.secret, during],
    [rotated.secret, after],
  ])
    expect(verify(key, request).type).toBe('batch');
  expect(() => verify(secret, after)).toThrow('signature');
  expect(JSON.stringify([shown, pipeline.log])).not.toMatch(/whsec_|hush/);
});

test('a rotation without an overlap ends every earlier secret', async () => {
  const { id, requests } = await addBackEnd();
  await api.call('POST', `/devices/${id}/secret`);
  const { secret } = await api.call('POST', `/devices/${id}/secret`, { overlapSeconds: 0 });
  await api.call('POST', `/devices/${id}/test-push`);
  await pipeline.settle();
  expect(requests()[0].headers['webhook-signature'].split(' ')).toHaveLength(1);
  expect(verify(secret, requests()[0]).data).toMatchObject({ count: 0, changes: [], truncated: false });
});

test('a 410 ends it, and registering again brings it back with its secret', async () => {
  const { id, page, registration, batches } = await addBackEnd();
  server.replies.push(410);
  await deliver(sample('page.comment', page));
  expect(await api.call('GET', `/devices/${id}`)).toMatchObject({
    status: 'gone',
    reason: 'The back end answered 410',
  });
  expect(await run(`devices add-webhook ${id} ${registration.url}`)).toMatchObject(ends(0, /It keeps its secret/));
  await deliver(sample('page.comment', page));
  expect(batches()).toHaveLength(2);
});

test("only the key registers one, and it is never a person's device", async () => {
  const { id, page, registration } = await addBackEnd();
  const phone = await pipeline.addDevice();
  const { deviceToken } = await api.call('POST', '/device-tokens', { topics: [page.topic] });
  const code = (await api.call('POST', '/pairings', { topics: [page.topic] })).url.split('#')[1];
  const statusOf = async (method, path, json, key) =>
    (await rawRequests(pipeline)(method, `/v1${path}`, JSON.stringify(json), key)).status;
  expect([
    await statusOf('PUT', '/devices/mine', registration, deviceToken),
    await statusOf('PUT', `/devices/${id}`, phone.registration, deviceToken),
    await statusOf('POST', '/pairings/redeem', { code, device: registration }),
    await statusOf('PUT', '/devices/mine', { ...registration, subject: 'anna' }),
    await statusOf('PUT', `/devices/${id}`, phone.registration),
    await statusOf('PUT', `/devices/${phone.id}`, registration),
    await statusOf('PATCH', `/devices/${id}`, { digest: '8:00', timeZone: 'UTC' }),
    await statusOf('POST', `/devices/${id}/stream`, {}),
  ]).toEqual([403, 403, 400, 400, 409, 409, 409, 409]);
});

test.each([
  ['crm.example.com', 'must be an address such as'],
  ['https://user:hush@example.com/', 'must not have a user name'],
  ['http://example.com/', 'must be a public https address. To allow another, list its origin'],
  ['https://[::1]/', 'must be a public https address'],
  ['https://inside.test/', 'has a name that leads to a private address'],
])('the URL %s is refused when it is saved', async (url, message) => {
  const { lookup } = dns;
  vi.spyOn(dns, 'lookup').mockImplementation((name, options, done) =>
    name === '127.0.0.1' ? lookup(name, options, done) : done(null, [{ address: '10.0.0.7', family: 4 }]),
  );
  await expect(api.call('PUT', '/devices/refused', { channel: 'webhook', url })).rejects.toThrow(`url: ${message}`);
});
