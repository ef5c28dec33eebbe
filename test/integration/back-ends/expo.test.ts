import { expect, test } from 'vitest';
import { refuseIn } from '../../../local/simulated/expo.ts';
import { sample } from '../../../local/testing/index.ts';
import { newPage, sharedPipeline } from '../../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 0 });
const { api } = pipeline;
const RECEIPT_MS = 15 * 60_000 + 1000;

/** Pushes to a new device, whose receipt is to have this error. */
async function pushOne(error) {
  const page = newPage();
  const device = await pipeline.addDevice({ channel: 'expo', topics: [page.topic] });
  if (error) device.refuseNext(refuseIn('receipt', error));
  await pipeline.send(sample('page.comment', page));
  const [{ batchId }] = await api.list(`/topics/${page.topic}/changes`);
  const state = async () => [
    (await api.list(`/batches/${batchId}/deliveries`))[0],
    (await api.call('GET', `/devices/${device.id}`)).status,
  ];
  return { device, state };
}

test.each([
  [undefined, { status: 'sent' }, 'active', 1],
  ['DeviceNotRegistered', { status: 'gone', reason: "Expo's receipt says DeviceNotRegistered" }, 'gone', 0],
  ['InvalidCredentials', { status: 'failed', reason: expect.stringContaining('InvalidCredentials') }, 'active', 0],
  ['MessageRateExceeded', { status: 'sent' }, 'active', 1],
])('a push is sent until its receipt says %s, a quarter of an hour later', async (error, delivery, status, shown) => {
  const { device, state } = await pushOne(error);
  expect(await state()).toMatchObject([{ status: 'sent', note: "Expo's receipt has not been read yet" }, 'active']);
  await pipeline.advance(2 * RECEIPT_MS + 10_000);
  const [recorded, found] = await state();
  expect([recorded, found, device.inbox.length]).toMatchObject([delivery, status, shown]);
  expect(recorded).not.toHaveProperty('note');
  expect(pipeline.log.some(({ message }) => message === 'ProviderConfigurationFaults')).toBe(
    error === 'InvalidCredentials',
  );
  expect(JSON.stringify([pipeline.log, recorded])).not.toContain(device.registration.token);
});

test('a device that has a new token by the time of a dead receipt stays active', async () => {
  const { device, state } = await pushOne('DeviceNotRegistered');
  await pipeline.advance(1000);
  await api.call('PUT', `/devices/${device.id}`, { channel: 'expo', token: 'ExpoPushToken[new]' });
  await pipeline.advance(RECEIPT_MS);
  expect(await state()).toMatchObject([{ status: 'gone' }, 'active']);
});

test('a receipt that never comes is asked for during a day, and the record then says so', async () => {
  const { state } = await pushOne();
  pipeline.local.pushServices.expo.stop();
  await pipeline.advance(86_400_000);
  expect(await state()).toMatchObject([
    { status: 'sent', note: expect.stringContaining('never gave a receipt') },
    'active',
  ]);
  expect(pipeline.log.map(({ message }) => message)).toContain('Receipts could not be read');
});

test.each(['abc', 'ExponentPushToken[]', 'ExponentPushToken[a]\n[b]', 'ExponentPushToken[a'])(
  'the token %j is refused',
  async (token) => {
    await expect(api.call('PUT', '/devices/app', { channel: 'expo', token })).rejects.toThrow(
      "token: must be Expo's push token",
    );
  },
);
