// What holds for every channel, against its simulated service.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { listen } from '../../local/listen.ts';
import { refuseIn } from '../../local/simulated/expo.ts';
import { fcmError } from '../../local/simulated/fcm.ts';
import { refuse } from '../../local/simulated/service.ts';
import { REF_IDS } from '../../shared/callbacks/ref.ts';
import { ManualClock } from '../../shared/messaging/clock.ts';
import { CHANNEL_NAMES, PUSH_CHANNEL_NAMES } from '../../shared/push/channel.ts';
import { CHANNELS, pushAt } from '../support/channels.ts';

async function setUp(name, options) {
  const clock = new ManualClock(1_800_000_000_000);
  const { service, channel, newDevice } = await CHANNELS[name](clock, options);
  onTestFinished(() => channel.close() ?? service.stop());
  const device = newDevice();
  const inbox = [];
  device.on('push', (push) => inbox.push(push));
  const send = (push = {}) => channel.send(device.registration, pushAt(clock, push), clock.now() + 30_000);
  return { clock, service, device, inbox, send };
}

/** The most connections that each opens: one where its service has HTTP/2. */
const CONNECTIONS = { webpush: 1, fcm: 1, apns: 1, expo: 6, webhook: 50 };

const sentBy = (name) => ({ status: 'sent', ticket: name === 'expo' ? expect.any(String) : undefined });

// A webhook is sent changes, and no text.
describe.each(PUSH_CHANNEL_NAMES)('the notifications of %s', (name) => {
  test("carries the batch, its text and the rule's options, tagged so that a repeat replaces it", async () => {
    const { clock, inbox, send } = await setUp(name);
    const options = {
      body: 'Crème "brûlée" 🍮\n{{ x }}',
      link: 'https://example.com/inbox',
      priority: 'normal',
      latest: { id: 'a', kind: 'comment', ref: { postId: '1_2' } },
      data: { screen: 'inbox' },
    };
    expect(await send(options)).toEqual(sentBy(name));
    const { expiresAt: _, ...push } = pushAt(clock, options);
    expect(inbox).toMatchObject([{ ...push, tag: push.batchId, ttlSeconds: 3600 }]);
  });

  test('cuts long text between characters, whatever else is at its limit', async () => {
    const { inbox, send } = await setUp(name);
    const family = '👩‍👩‍👧';
    const longest = { topic: `page:${'\u0001'.repeat(251)}`, link: `https://example.com/${'x'.repeat(480)}` };
    for (const more of [{}, longest])
      expect(await send({ title: '予'.repeat(900), body: family.repeat(900), ...more })).toEqual(sentBy(name));
    for (const { title, body } of inbox)
      expect([title.replaceAll('予', ''), body.replaceAll(family, '')]).toEqual(['…', '…']);
    expect(Buffer.byteLength(inbox[0].body)).toBeGreaterThan(1800);
  });

  test.each([false, true])(
    'cuts the body before custom data, and keeps ids whole (data only: %s)',
    async (dataOnly) => {
      const { inbox, send } = await setUp(name);
      const latest = {
        id: 'a',
        kind: 'message',
        ref: { messageId: 'm'.repeat(200), url: `https://example.com/${'x'.repeat(200)}` },
      };
      const long = '予"'.repeat(900);
      const push = { body: long, latest, link: latest.ref.url, android: { dataOnly } };
      const data = { id: 'i'.repeat(40), note: 'n'.repeat(900) };
      const ref = Object.fromEntries(REF_IDS.map((key) => [key, 'x'.repeat(256)]));
      const worst = { title: long, topic: `page:${'\u0001'.repeat(251)}`, latest: { ...latest, ref }, data: { long } };
      for (const more of [{ data }, { data: { ...data, note: long } }, worst])
        expect(await send({ ...push, ...more })).toEqual(sentBy(name));
      const cut = expect.stringMatching(/^(予"){10,}予?…$/);
      expect(inbox).toMatchObject([
        { body: cut, latest, data },
        { body: cut, latest, data: { id: data.id, note: cut } },
        { body: cut, latest: { id: 'a' } },
      ]);
    },
  );
});

describe.each(CHANNEL_NAMES.filter((name) => CONNECTIONS[name] === 1))('%s over HTTP/2', (name) => {
  test('sends its length, and no Topic', async () => {
    const { service, send } = await setUp(name);
    await send();
    const seen = Promise.any([...service.sessions].map((session) => once(session, 'stream')));
    await send();
    const [, headers] = await seen;
    expect([headers['content-length'], headers.topic]).toEqual([expect.stringMatching(/^[1-9]/), undefined]);
  });

  test('loses and repeats nothing through GOAWAYs', async () => {
    const { service, device, send } = await setUp(name);
    device.on('push', () => {
      if (device.attempts % 150 === 0) for (const session of service.sessions) session.close();
    });
    const outcomes = await Promise.all(Array.from({ length: 400 }, () => send()));
    expect([new Set(outcomes.map(({ status }) => status)), device.attempts]).toEqual([new Set(['sent']), 400]);
  });
});

describe.each(CHANNEL_NAMES)('%s', (name) => {
  test.each([
    ['gone', 'gone'],
    ['throttled', 'retry'],
    ['unavailable', 'retry'],
    ['rejected', 'rejected'],
    ['misconfigured', 'misconfigured'],
    [{ status: 502, json: '<html>' }, 'retry'],
    [{ status: 302, headers: { location: '/elsewhere' } }, 'rejected'],
  ])('makes of the refusal %j: %s', async (refusal, status) => {
    const { device, send } = await setUp(name);
    device.refuseNext(refusal);
    const outcome = await send();
    expect([outcome.status, device.attempts]).toEqual([status, 1]);
    const { token, url, subscription } = device.registration;
    expect(outcome.reason).not.toContain(token ?? (url ? 'hush' : new URL(subscription.endpoint).pathname));
  });

  test('honours Retry-After, in seconds or as a date', async () => {
    const { clock, device, send } = await setUp(name);
    device.refuseNext(
      ...['120', new Date(clock.now() + 300_000).toUTCString()].map((value) => ({
        status: 503,
        headers: { 'Retry-After': value },
      })),
    );
    expect([await send(), await send()]).toMatchObject([{ afterSeconds: 120 }, { afterSeconds: 300 }]);
  });

  test('sends 600 at once over few connections, each once', async () => {
    const { service, device, send } = await setUp(name);
    const outcomes = await Promise.all(Array.from({ length: 600 }, () => send()));
    expect([new Set(outcomes.map(({ status }) => status)), device.attempts, service.sessions.size]).toEqual([
      new Set(['sent']),
      600,
      CONNECTIONS[name],
    ]);
  });

  test('goes on after its connection was dropped, and for days, renewing its token', async () => {
    const { clock, service, send } = await setUp(name);
    for (const minutes of [1, 44, 2, 30, 61, 24 * 60]) {
      expect(await send()).toEqual(sentBy(name));
      if (minutes === 1) for (const session of service.sessions) session.destroy();
      clock.advance(minutes * 60_000);
    }
    expect(await send()).toEqual(sentBy(name));
  });

  test('asks for a retry when nothing listens', async () => {
    const { service, send } = await setUp(name);
    service.stop();
    expect(await send()).toMatchObject({ status: 'retry' });
  });

  test('blames its credentials, not the device, when they are wrong', async () => {
    const { device, send } = await setUp(name, { wrongKey: true });
    expect([(await send()).status, device.attempts]).toEqual(['misconfigured', 0]);
  });
});

const invalid = (message) => fcmError(400, 'INVALID_ARGUMENT', 'INVALID_ARGUMENT', message);
const violation = {
  status: 400,
  json: { error: { message: 'Reworded', details: [{ fieldViolations: [{ field: 'message.token' }] }] } },
};

test.each([
  ['fcm', fcmError(404, 'NOT_FOUND'), { status: 'misconfigured' }],
  ['fcm', invalid('The registration token is not a valid FCM registration token'), { status: 'gone' }],
  ['fcm', violation, { status: 'gone' }],
  ['fcm', invalid('Invalid TTL'), { status: 'rejected' }],
  ['fcm', fcmError(429, 'RESOURCE_EXHAUSTED', 'QUOTA_EXCEEDED'), { status: 'retry', afterSeconds: 60 }],
  ['fcm', fcmError(500, 'INTERNAL', 'INTERNAL'), { status: 'retry', afterSeconds: 10 }],
  ['fcm', fcmError(503, 'UNAVAILABLE', 'UNSPECIFIED_ERROR'), { status: 'retry' }],
  ['fcm', fcmError(401, 'UNAUTHENTICATED', 'THIRD_PARTY_AUTH_ERROR'), { status: 'misconfigured' }],
  ['fcm', fcmError(403, 'PERMISSION_DENIED'), { status: 'misconfigured' }],
  ['apns', { status: 410, json: { reason: 'ExpiredToken', timestamp: 17 } }, { status: 'gone', since: 17 }],
  ['apns', refuse(400, 'BadDeviceToken'), { status: 'gone', suspect: true }],
  ...['DeviceTokenNotForTopic', 'BadTopic', 'MissingTopic', 'TopicDisallowed'].map((reason) => [
    'apns',
    refuse(400, reason),
    { status: 'misconfigured' },
  ]),
  ...['BadEnvironmentKeyIdInToken', 'BadCertificate', 'Forbidden'].map((reason) => [
    'apns',
    refuse(403, reason),
    { status: 'misconfigured' },
  ]),
  ...['BadCollapseId', 'BadPriority', 'PayloadEmpty'].map((reason) => [
    'apns',
    refuse(400, reason),
    { status: 'rejected' },
  ]),
  ['apns', refuse(404, 'BadPath'), { status: 'rejected' }],
  ['apns', refuse(400, 'IdleTimeout'), { status: 'retry', afterSeconds: 0 }],
  ['apns', refuse(403, 'UnrelatedKeyIdInToken'), { status: 'retry' }],
  ['apns', refuse(429, 'TooManyProviderTokenUpdates'), { status: 'retry', alarm: true }],
  ['apns', refuse(503, 'Shutdown'), { status: 'retry', afterSeconds: 900 }],
  ['expo', refuseIn('ticket', 'MessageRateExceeded'), { status: 'retry' }],
  ['expo', refuseIn('ticket', 'MismatchSenderId'), { status: 'misconfigured' }],
  ['expo', refuseIn('ticket', 'SomethingNew'), { status: 'rejected', reason: "Expo's ticket says SomethingNew" }],
  ['expo', { status: 400, json: { errors: [{ code: 'PUSH_TOO_MANY_EXPERIENCE_IDS' }] } }, { status: 'rejected' }],
  ['webhook', { status: 202 }, { status: 'sent' }],
  ['webhook', { status: 404 }, { status: 'retry' }],
  ['webhook', { status: 413, json: 'a secret' }, { status: 'rejected', reason: 'The back end answered 413' }],
  ['webpush', { status: 404 }, { status: 'gone' }],
  ['webpush', { status: 406 }, { status: 'retry' }],
  ['webpush', { status: 401 }, { status: 'misconfigured' }],
  [
    'webpush',
    { status: 400, json: { errno: 112 } },
    { status: 'rejected', reason: 'The push service answered 400 errno 112' },
  ],
])('%s makes of %j: %j', async (name, reply, outcome) => {
  const { device, send } = await setUp(name);
  device.refuseNext(reply);
  expect(await send()).toMatchObject(outcome);
});

test.each([
  ['fcm', fcmError(401, 'UNAUTHENTICATED')],
  ['apns', refuse(403, 'ExpiredProviderToken')],
])('%s gets a new token for one that is refused, once', async (name, reply) => {
  const { device, send } = await setUp(name);
  device.refuseNext(reply);
  expect(await send()).toEqual({ status: 'sent' });
  device.refuseNext(reply, reply, reply);
  expect([(await send()).status, device.attempts]).toEqual(['misconfigured', 4]);
});

test('FCM sends to an installation id as such, also through a server that has only HTTP/1.1', async () => {
  const bodies = [];
  const server = createServer(async (request, response) => {
    bodies.push(await new Response(request).json());
    response.end('{}');
  });
  onTestFinished(() => server.close().closeAllConnections());
  const clock = new ManualClock();
  const { service, channel } = await CHANNELS.fcm(clock, { origin: await listen(server) });
  onTestFinished(() => service.stop());
  expect(await channel.send({ channel: 'fcm', fid: 'abc' }, pushAt(clock), clock.now() + 30_000)).toEqual({
    status: 'sent',
  });
  expect(bodies.map(({ message: { fid, token } }) => [fid, token])).toEqual([['abc', undefined]]);
});
