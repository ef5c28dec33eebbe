import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createECDH, createPrivateKey, randomBytes } from 'node:crypto';
import { mkdtempDisposableSync, readFileSync } from 'node:fs';
import http2 from 'node:http2';
import https from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import tls from 'node:tls';
import { pathToFileURL } from 'node:url';
import nodeApn from '@parse/node-apn';
import * as webPush from 'web-push';
import { systemClock as clock } from '../../shared/messaging/clock.ts';
import { apnsHeaders, createApns } from '../../shared/push/apns.ts';
import { buildMessage, createFcm } from '../../shared/push/fcm.ts';
import { signJwt } from '../../shared/push/jwt.ts';
import { generateVapidKeys } from '../../shared/push/vapid.ts';
import { createWebPush } from '../../shared/push/web-push.ts';
import { newKey, pushAt } from '../support/channels.ts';
import { checkOut, RELEASE } from '../support/release.ts';
import { compare, inChildProcess } from './measure.ts';

const PUSHES = 2000;
const AT_ONCE = 100;
const push = pushAt(clock);
const { batchId, topic, count, title, body } = push;
const tokens = Array.from({ length: PUSHES }, () => randomBytes(32).toString('hex'));
const registrations = tokens.map((token) => ({ token }));

/** Sends to every device, a hundred at once. */
const toAll = (devices, send) => () => {
  const queue = devices.values();
  return Promise.all(
    Array.from({ length: AT_ONCE }, async () => {
      for (const device of queue) await send(device);
    }),
  );
};

const through = (channel) => async (registration) =>
  assert.equal((await channel.send(registration, push, clock.now() + 30_000)).status, 'sent');

function bareRequest(session, headers, payload) {
  return new Promise((resolve, reject) => {
    const stream = session.request({ ':method': 'POST', ...headers });
    stream
      .on('response', (head) => assert.equal(head[':status'], 200))
      .on('error', reject)
      .on('close', resolve)
      .resume()
      .end(payload);
  });
}

function figure(name, cpu, peer, atMost) {
  const detail = Object.entries(cpu)
    .map(([who, micros]) => `${who} ${(micros / PUSHES).toFixed(0)} µs`)
    .join(', ');
  return { figure: `CPU per ${name} push, against ${peer}`, value: cpu.graphpush / cpu[peer], atMost, detail };
}

async function webPushFigure(origin) {
  const keys = generateVapidKeys();
  const subject = 'mailto:push@example.org';
  const subscriptions = tokens.map((token) => ({
    endpoint: `${origin}/push/${token}`,
    keys: { p256dh: createECDH('prime256v1').generateKeys('base64url'), auth: randomBytes(16).toString('base64url') },
  }));
  const channel = createWebPush({ keys, subject, extraOrigins: [origin], clock });
  const options = { vapidDetails: { subject, ...keys }, TTL: 3600, agent: new https.Agent({ keepAlive: true }) };
  const payload = JSON.stringify({ batchId, topic, count, title, body, tag: batchId });
  const contestants = {
    graphpush: toAll(
      subscriptions.map((subscription) => ({ subscription })),
      through(channel),
    ),
    'web-push': toAll(subscriptions, (subscription) => webPush.sendNotification(subscription, payload, options)),
  };
  const cpu = await compare(contestants, { rounds: 15, warmUps: 2 });
  options.agent.destroy();
  return figure('Web Push', cpu, 'web-push', 0.33);
}

async function* apnsFigures(origin, session) {
  using release = checkOut(RELEASE);
  const { createApns: createReleased } = await import(pathToFileURL(join(release.path, 'shared/push/apns.ts')));
  const credentials = {
    privateKey: newKey('ec'),
    keyId: 'KEY0000001',
    teamId: 'TEAM000001',
    bundleId: 'org.example.app',
  };
  const { privateKey: key, keyId, teamId, bundleId } = credentials;
  const jwt = signJwt({ kid: keyId }, { iss: teamId, iat: Math.floor(clock.now() / 1000) }, createPrivateKey(key));
  const headers = { ...apnsHeaders(push), 'apns-topic': bundleId, authorization: `bearer ${jwt}` };
  const rawPayload = { aps: { alert: { title, body }, sound: 'default', 'thread-id': topic }, batchId, topic, count };
  const payload = JSON.stringify(rawPayload);
  const provider = new nodeApn.Provider({
    token: { key, keyId, teamId },
    address: '127.0.0.1',
    port: Number(new URL(origin).port),
  });
  const notification = new nodeApn.Notification({
    rawPayload,
    topic: bundleId,
    pushType: 'alert',
    collapseId: batchId,
    expiry: 2e9,
  });
  const cpu = await compare(
    {
      graphpush: toAll(registrations, through(createApns({ credentials, origin, clock }))),
      [RELEASE]: toAll(registrations, through(createReleased({ credentials, origin, clock }))),
      'node:http2': toAll(tokens, (token) =>
        bareRequest(session, { ':path': `/3/device/${token}`, ...headers }, payload),
      ),
      '@parse/node-apn': toAll(tokens, async (token) =>
        assert.deepEqual((await provider.send(notification, token)).failed, []),
      ),
    },
    { rounds: 61, warmUps: 5 },
  );
  await provider.shutdown();
  yield figure('APNs', cpu, 'node:http2', 1.3);
  yield figure('APNs', cpu, RELEASE, 1);
}

async function fcmFigure(origin, session) {
  const credentials = {
    privateKey: newKey('rsa'),
    projectId: 'bench',
    clientEmail: 'a@bench.example',
    tokenUri: `${origin}/token`,
  };
  const headers = {
    ':path': '/v1/projects/bench/messages:send',
    authorization: 'Bearer bench',
    'content-type': 'application/json',
  };
  const members = buildMessage(push, clock.now()).slice(1);
  const cpu = await compare(
    {
      graphpush: toAll(registrations, through(createFcm({ credentials, origin, clock }))),
      'node:http2': toAll(tokens, (token) =>
        bareRequest(session, headers, `{"message":{"token":"${token}",${members}}`),
      ),
    },
    { rounds: 61, warmUps: 5 },
  );
  return figure('FCM', cpu, 'node:http2', 1.3);
}

export async function* measure() {
  using scratch = mkdtempDisposableSync(join(tmpdir(), 'graphpush-bench-'));
  const key = join(scratch.path, 'key.pem');
  const cert = join(scratch.path, 'cert.pem');
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=bench -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
  tls.setDefaultCACertificates([readFileSync(cert, 'utf8')]);
  using server = await inChildProcess('tls-server-process.ts', key, cert);
  const session = http2.connect(server.origin);
  yield await webPushFigure(server.origin);
  yield* apnsFigures(server.origin, session);
  yield await fcmFigure(server.origin, session);
  session.destroy();
}
