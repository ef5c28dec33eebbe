import { expect, test } from 'vitest';
import { sample } from '../../local/testing/index.ts';
import { newPage, sharedPipeline, WINDOW_MS } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ maxChanges: 10 });
const { api } = pipeline;

test('a device is shown without its endpoint or keys, and deleted with its subscriptions', async () => {
  const page = newPage();
  const device = await pipeline.addDevice({ topics: [page.topic], kinds: ['message'] });
  const shown = await api.call('GET', `/devices/${device.id}`);
  expect(shown).toMatchObject({ id: device.id, channel: 'webpush', status: 'active' });
  expect(JSON.stringify(shown)).not.toMatch(/http|p256dh/);
  expect(await api.list(`/devices/${device.id}/subscriptions`)).toMatchObject([
    { topic: page.topic, kinds: ['message'] },
  ]);

  await api.call('DELETE', `/devices/${device.id}`);
  expect((await api.request('GET', `/devices/${device.id}`)).status).toBe(404);
  await api.call('PUT', `/devices/${device.id}`, device.registration);
  await pipeline.send(sample('page.message', page));
  await pipeline.advance(WINDOW_MS);
  expect(device.inbox).toEqual([]);
});

test.each([
  ['PUT', '/devices/a', { channel: 'pigeon' }, 400, 'channel: must be'],
  ['PUT', '/devices/a', { channel: 'fcm' }, 400, 'needs either "token" or "fid"'],
  ['PUT', '/devices/a', { channel: 'apns', token: 'xyz' }, 400, 'token: must be the device token in hex'],
  [
    'PUT',
    '/devices/a',
    { channel: 'webpush', subscription: { endpoint: 'https://push.example/x' } },
    400,
    'GRAPHPUSH_WEBPUSH_EXTRA_ORIGINS',
  ],
  ['PUT', '/devices/a%20b', { channel: 'fcm', token: 't' }, 400, 'id: must be'],
  ['PUT', '/devices/nobody/subscriptions/page:1', {}, 404, 'no such device'],
  ['PUT', '/devices/a/subscriptions/page', {}, 400, 'topic: must look like'],
  ['PUT', '/devices/a/subscriptions/page:1', { kinds: ['mesage'] }, 400, 'kinds.0'],
  ['GET', '/topics/page:1/changes?limit=1001', undefined, 400, 'limit'],
  ['GET', '/topics/page:1/changes?cursor=junk', undefined, 400, 'cursor'],
  ['GET', '/batches/none', undefined, 404, 'no such batch'],
  ['GET', '/changes/none', undefined, 404, 'no such change'],
  ['GET', '/nothing', undefined, 404, 'no such route'],
])('%s %s %j is a %i that names the cause', async (method, path, json, status, cause) => {
  const response = await api.request(method, path, json);
  expect(response.headers.get('content-type')).toBe('application/problem+json');
  expect(await response.json()).toMatchObject({ status, detail: expect.stringContaining(cause) });
});

test('changes are listed newest first, whatever the size of a page', async () => {
  const page = newPage();
  for (let n = 0; n < 6; n++) await pipeline.send(sample('page.message', { ...page, count: 4, text: `${n}` }));
  const all = await api.list(`/topics/${page.topic}/changes`);
  expect(all.map(({ value }) => value.message.text).join('')).toBe('555544443333222211110000');
  for (const limit of [1, 3, 4, 24]) {
    const paged = [];
    for (let cursor = ''; cursor !== null; ) {
      const { data, next } = await api.call('GET', `/topics/${page.topic}/changes?limit=${limit}&cursor=${cursor}`);
      expect(data).toHaveLength(limit);
      paged.push(...data);
      cursor = next;
    }
    expect(paged).toEqual(all);
  }
});

test('a list leaves out a big value, which the change itself has', async () => {
  const page = newPage();
  await pipeline.send(sample('page.message', { ...page, text: 'x'.repeat(70_000) }));
  const [listed] = await api.list(`/topics/${page.topic}/changes`);
  expect([listed.value, listed.valueOmitted]).toEqual([undefined, true]);
  expect((await api.call('GET', `/changes/${listed.id}`)).value.message.text).toHaveLength(70_000);
});

test('what has expired is not shown, although the table still holds it', async () => {
  const page = newPage();
  await pipeline.send(sample('page.message', page));
  const [{ id, batchId }] = await api.list(`/topics/${page.topic}/changes`);
  await pipeline.advance(16 * 86_400_000);
  expect(await api.list(`/topics/${page.topic}/changes`)).toEqual([]);
  expect((await api.request('GET', `/changes/${id}`)).status).toBe(404);
  expect((await api.request('GET', `/batches/${batchId}`)).status).toBe(404);
});
