// The simulated Expo is checked with Expo's own SDK, and the channel then against the simulated one.
import { afterAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { refuseIn, startExpo } from '../../local/simulated/expo.ts';
import { ManualClock } from '../../shared/messaging/clock.ts';
import { createExpo, EXPO_TOKEN } from '../../shared/push/expo.ts';
import { pushAt } from '../support/channels.ts';

const clock = new ManualClock(1_800_000_000_000);
const service = await startExpo(clock, { accessToken: 'right' });
const channel = createExpo({ accessToken: 'right', origin: service.origin, clock });
afterAll(() => channel.close() ?? service.stop());
// The SDK reads this as it loads.
vi.stubEnv('EXPO_BASE_URL', service.origin);
const { Expo } = await import('expo-server-sdk');

const newDevices = (count) => Array.from({ length: count }, () => service.device());
beforeEach(() => {
  clock.advance(60_000);
  service.requests.length = 0;
});

describe("Expo's SDK", () => {
  const expo = new Expo({ accessToken: 'right', retryMinTimeout: 1 });
  const messagesTo = (devices) => devices.map(({ registration }) => ({ to: registration.token, body: 'Hello' }));

  test('sends compressed chunks, and gets a ticket for each push and later its receipt', async () => {
    const devices = newDevices(150);
    devices[0].refuseNext('gone');
    devices[1].refuseNext(refuseIn('receipt', 'DeviceNotRegistered'));
    const chunks = expo.chunkPushNotifications(messagesTo(devices));
    const [refused, ...tickets] = (
      await Promise.all(chunks.map((chunk) => expo.sendPushNotificationsAsync(chunk)))
    ).flat();
    expect(Expo.isExpoPushToken(devices[0].registration.token)).toBe(true);
    expect(refused).toMatchObject({ status: 'error', details: { error: 'DeviceNotRegistered' } });
    const receipts = () => expo.getPushNotificationReceiptsAsync(tickets.map(({ id }) => id));
    expect(await receipts()).toEqual({});
    clock.advance(15 * 60_000);
    expect(Object.values(await receipts()).map(({ details }) => details?.error)).toEqual([
      'DeviceNotRegistered',
      ...Array(148),
    ]);
    clock.advance(86_400_000);
    expect(await receipts()).toEqual({});
  });

  test("reads each of the refusals that Expo's guide lists", async () => {
    const send = (devices, client = expo) => client.sendPushNotificationsAsync(messagesTo(devices));
    const two = newDevices(2);
    const { token } = two[1].registration;
    service.projects.set(token, '@other/app');
    await expect(send(two)).rejects.toMatchObject({
      code: 'PUSH_TOO_MANY_EXPERIENCE_IDS',
      details: { '@other/app': [token] },
    });
    await expect(send(newDevices(101))).rejects.toMatchObject({ code: 'PUSH_TOO_MANY_NOTIFICATIONS' });
    await expect(send(newDevices(1), new Expo())).rejects.toMatchObject({ code: 'UNAUTHORIZED' });
    await expect(expo.getPushNotificationReceiptsAsync(Array(1001).fill('id'))).rejects.toMatchObject({
      code: 'PUSH_TOO_MANY_RECEIPTS',
    });
    for (let sent = 0; sent < 600; sent += 100) await send(newDevices(100));
    await expect(send(newDevices(1))).rejects.toMatchObject({ code: 'TOO_MANY_REQUESTS', statusCode: 429 });
  });
});

describe('the channel', () => {
  const send = (devices, more = {}) =>
    Promise.all(
      devices.map(({ registration }) => channel.send(registration, pushAt(clock, more), clock.now() + 30_000)),
    );
  const statusesOf = (outcomes) => [...new Set(outcomes.map(({ status }) => status))];

  test("sends in requests of 100, and waits rather than exceed Expo's rate", async () => {
    const first = send(newDevices(600));
    const second = send(newDevices(150));
    expect([statusesOf(await first), service.requests]).toEqual([['sent'], Array(6).fill(100)]);
    clock.advance(1000);
    expect([statusesOf(await second), service.requests.slice(6).sort()]).toEqual([['sent'], [100, 50]]);
  });

  test("splits a request that holds several projects' tokens, and gives each push its own ticket", async () => {
    const devices = newDevices(5);
    for (const { registration } of devices.slice(3)) service.projects.set(registration.token, '@other/app');
    devices[4].refuseNext('gone');
    expect((await send(devices)).map(({ status }) => status)).toEqual(['sent', 'sent', 'sent', 'sent', 'gone']);
    expect(service.requests.sort()).toEqual([2, 3]);
  });

  test('reads 500 long receipts', async () => {
    const devices = newDevices(500);
    for (const device of devices) device.refuseNext(refuseIn('receipt', 'DeviceNotRegistered'));
    const tickets = (await send(devices)).map(({ ticket }) => ticket);
    clock.advance(15 * 60_000);
    const { receipts } = await channel.readReceipts([...tickets, 'unknown'], clock.now() + 30_000);
    expect([receipts.size, statusesOf([...receipts.values()])]).toEqual([500, ['gone']]);
  });

  test('says why receipts could not be read', async () => {
    const stranger = createExpo({ accessToken: 'wrong', origin: service.origin, clock });
    const { failure } = await stranger.readReceipts(['id'], clock.now() + 30_000).finally(stranger.close);
    expect(failure).toEqual({ status: 'misconfigured', reason: 'Expo answered 401 UNAUTHORIZED' });
  });

  test.each(['ExpoPushToken[a]', 'exponentpushtoken[a]', 'F5741A13-BCDA-434B-A316-5DC0E6FFA94F', 'a'])(
    'judges the token %s as the SDK does',
    (token) => expect(EXPO_TOKEN.test(token)).toBe(Expo.isExpoPushToken(token)),
  );

  test("passes a rule's options and the badge on", async () => {
    const [device] = newDevices(1);
    const shown = vi.fn();
    const options = {
      sound: 'bell.wav',
      android: { channelId: 'orders' },
      apns: { category: 'REPLY', interruptionLevel: 'passive' },
    };
    await send([device.on('push', shown)], { ...options, unread: 7 });
    expect(shown.mock.lastCall).toMatchObject([{ ...options, unread: 7, badge: 7 }]);
  });
});
