import pMap from 'p-map';
import { expect, test } from 'vitest';
import { sample } from '../../local/testing/index.ts';
import { PAGE_SIZE } from '../../shared/wiring.ts';
import { counts, newPage, sharedPipeline, WINDOW_MS } from '../support/pipeline.ts';

const pipeline = await sharedPipeline();

/** Sends one change, closes its batch, and returns a way to look the batch up. */
async function push(page) {
  await pipeline.send(sample('page.message', page));
  await pipeline.advance(WINDOW_MS);
  const [{ batchId }] = await pipeline.api.list(`/topics/${page.topic}/changes`);
  return () => pipeline.api.call('GET', `/batches/${batchId}`);
}

test('an audience of several pages gets the push once each', async () => {
  const page = newPage();
  const devices = await pMap(Array(PAGE_SIZE + 20).keys(), () => pipeline.addDevice({ topics: [page.topic] }), {
    concurrency: 8,
  });
  const batch = await push(page);
  expect(new Set(devices.map(({ inbox }) => inbox.length))).toEqual(new Set([1]));
  expect((await batch()).deliveries).toEqual({ sent: PAGE_SIZE + 20, gone: 0, failed: 0, held: 0, pending: 0 });
});

test('a retry waits for Retry-After and goes only to the device that needs it', async () => {
  const page = newPage();
  const busy = await pipeline.addDevice({ topics: [page.topic] });
  const other = await pipeline.addDevice({ topics: [page.topic] });
  busy.refuseNext({ status: 429, headers: { 'Retry-After': '300' } });
  const batch = await push(page);
  await pipeline.advance(240_000);
  expect(await batch()).toMatchObject({ status: 'delivering', deliveries: { sent: 1, pending: 1 } });
  await pipeline.advance(95_000);
  expect([busy.attempts, other.attempts, counts(busy)]).toEqual([2, 1, [1]]);
  expect(await batch()).toMatchObject({ status: 'done', deliveries: { sent: 2, pending: 0 } });
});

test('a device that is gone is retired, until it registers again', async () => {
  const page = newPage();
  const device = await pipeline.addDevice({ topics: [page.topic] });
  device.refuseNext({ status: 410 });
  expect((await (await push(page))()).deliveries.gone).toBe(1);
  expect(await pipeline.api.call('GET', `/devices/${device.id}`)).toMatchObject({
    status: 'gone',
    reason: expect.stringContaining('410'),
  });
  await push(page);
  expect(device.attempts).toBe(1);
  await pipeline.api.call('PUT', `/devices/${device.id}`, device.registration);
  await push(page);
  expect(counts(device)).toEqual([1]);
});

test('a redirect is not followed', async () => {
  const page = newPage();
  const device = await pipeline.addDevice({ topics: [page.topic] });
  const elsewhere = await pipeline.addDevice();
  device.refuseNext({ status: 307, headers: { location: elsewhere.registration.subscription.endpoint } });
  const batch = await push(page);
  expect([(await batch()).deliveries.failed, elsewhere.attempts]).toEqual([1, 0]);
  expect(await pipeline.takeDeadLetters('deliveries')).toEqual([]);
});

test('a token that is registered again, or under other ids at once, gets one push', async () => {
  const page = newPage();
  const device = await pipeline.addDevice({ topics: [page.topic] });
  const ids = [device.id, device.id, 'twin-a', 'twin-b', 'twin-c'];
  await Promise.all(ids.map((id) => pipeline.api.call('PUT', `/devices/${id}`, device.registration)));
  for (const id of ids) await pipeline.api.call('PUT', `/devices/${id}/subscriptions/${page.topic}`, {});
  await push(page);
  expect(counts(device)).toEqual([1]);
});

test('a token that moves to another id while a batch is being retried is not sent it under the old one', async () => {
  const page = newPage();
  const device = await pipeline.addDevice({ topics: [page.topic] });
  device.refuseNext({ status: 503, headers: { 'retry-after': '60' } });
  const batch = await push(page);
  await pipeline.api.call('PUT', '/devices/successor', device.registration);
  await pipeline.advance(120_000);
  expect((await batch()).deliveries).toMatchObject({ gone: 1, pending: 0 });
  expect(device.attempts).toBe(1);
});

test("one provider's outage delays no other, ends at the time to live with its reason, and fills no dead-letter queue", async () => {
  const page = newPage();
  await pipeline.api.call('PUT', `/rules/${page.topic}`, { ttlSeconds: 600 });
  const [android, ...others] = await Promise.all(
    ['fcm', 'apns', 'webpush'].map((channel) => pipeline.addDevice({ topics: [page.topic], channel })),
  );
  android.refuseNext(...Array(50).fill('unavailable'));
  const { id } = await (await push(page))();
  expect(others.map(counts)).toEqual([[1], [1]]);
  await pipeline.advance(3_600_000);
  expect(android.attempts).toSatisfy((attempts) => attempts > 4 && attempts < 12);
  expect(await pipeline.api.list(`/batches/${id}/deliveries`)).toContainEqual({
    deviceId: android.id,
    status: 'failed',
    reason: 'Expired before it could be sent: FCM answered 503 UNAVAILABLE',
  });
  expect([others.map(({ attempts }) => attempts), await pipeline.takeDeadLetters('deliveries')]).toEqual([[1, 1], []]);
});

test.each([
  ['a wrong credential', 'misconfigured', 1, 'active'],
  ['one bad token', { status: 400, json: { reason: 'BadDeviceToken' } }, 1, 'gone'],
  ['a mass of bad tokens', { status: 400, json: { reason: 'BadDeviceToken' } }, 6, 'active'],
])('%s: %j for %i leaves them %s, and raises the alarm unless they are gone', async (_name, refusal, count, status) => {
  const page = newPage();
  const devices = await Promise.all(
    Array.from({ length: count }, () => pipeline.addDevice({ topics: [page.topic], channel: 'apns' })),
  );
  for (const device of devices) device.refuseNext(refusal);
  await push(page);
  for (const { id } of devices) expect(await pipeline.api.call('GET', `/devices/${id}`)).toMatchObject({ status });
  expect(pipeline.log.some(({ message }) => message === 'ProviderConfigurationFaults')).toBe(status === 'active');
});
