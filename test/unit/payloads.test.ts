// What each service is sent, beyond what all channels share.
import { expect, onTestFinished, test, vi } from 'vitest';
import { toMilliseconds } from '../../shared/callbacks/time.ts';
import { ManualClock } from '../../shared/messaging/clock.ts';
import { buildMessage } from '../../shared/push/fcm.ts';
import { retryAfterSeconds } from '../../shared/push/http/reply.ts';
import { pushAt } from '../support/channels.ts';

const clock = new ManualClock();
const fcm = (more) => JSON.parse(buildMessage(pushAt(clock, more), clock.now()));
const { batchId: tag, topic, title, body } = pushAt(clock);
const OPTIONS = {
  sound: 'chime.caf',
  android: { channelId: 'leads' },
  apns: { category: 'REPLY', mutableContent: true, interruptionLevel: 'time-sensitive' },
};

test('through FCM an iPhone gets its sound and thread, and a browser an HTTPS link', () => {
  const message = fcm({ link: 'https://example.com/a' });
  expect(message.apns.payload).toEqual({ aps: { sound: 'default', 'thread-id': topic } });
  expect([message.webpush.fcm_options, message.android.notification]).toEqual([
    { link: 'https://example.com/a' },
    { tag },
  ]);
  for (const link of ['shop://a', 'http://example.com/a'])
    expect([fcm({ link }).webpush.fcm_options, fcm({ link }).data.link]).toEqual([undefined, link]);
});

test("a rule's options have each platform's own names", () => {
  const { android, apns } = fcm(OPTIONS);
  expect(android.notification).toEqual({ tag, channel_id: 'leads', sound: 'chime' });
  expect(apns.payload.aps).toEqual({
    sound: 'chime.caf',
    'thread-id': topic,
    category: 'REPLY',
    'mutable-content': 1,
    'interruption-level': 'time-sensitive',
  });
  expect([fcm({ sound: false }).apns.payload.aps.sound, fcm({ sound: false }).webpush.notification.silent]).toEqual([
    undefined,
    true,
  ]);
});

test('a data-only message has no notification for Android, and still shows on an iPhone and in a browser', () => {
  const message = fcm({ ...OPTIONS, android: { channelId: 'leads', dataOnly: true } });
  expect([message.notification, message.android.notification]).toEqual([undefined, undefined]);
  expect(message).toMatchObject({
    data: { title, body, tag, channelId: 'leads', sound: 'chime' },
    apns: { payload: { aps: { alert: { title, body } } } },
    webpush: { notification: { title, body } },
  });
});

test("dates are in GMT, whatever this machine's zone", () => {
  vi.stubEnv('TZ', 'Asia/Tokyo');
  onTestFinished(() => vi.unstubAllEnvs());
  const now = Date.UTC(2026, 11, 2, 2, 54, 0);
  const wait = (value) => retryAfterSeconds({ headers: { 'retry-after': value } }, now);
  expect(new Date(now).getHours()).toBe(11);
  expect(
    ['Wed, 02 Dec 2026 02:54:38 GMT', 'Wednesday, 02-Dec-26 02:54:38 GMT', 'Wed Dec  2 02:54:38 2026'].map(wait),
  ).toEqual([38, 38, 38]);
  expect(['-5', '1.5', 'soon'].map(wait)).toEqual([undefined, undefined, undefined]);
  expect(toMilliseconds('2026-12-02T02:54:00')).toBe(now);
});
