// The steps build on each other, as a user's would.
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { findStack } from '../../cli/common/stack.ts';
import { readAllSecrets, storeSecrets } from '../../cli/common/store-secrets.ts';
import { createClient } from '../../client/index.ts';
import { ApiClient } from '../../local/api-client.ts';
import { emulatedAws } from '../../local/endpoint.ts';
import { postCallback } from '../../local/post-callback.ts';
import { startWebPush } from '../../local/simulated/web-push.ts';
import { systemClock } from '../../shared/messaging/clock.ts';
import { sample } from '../../shared/samples/samples.ts';
import { graphpush } from '../support/cli.ts';
import { freePort, launch, ROOT, succeed } from '../support/process.ts';
import { startServer } from '../support/server.ts';
import { startWhatsAppBot } from '../support/whatsapp-bot.ts';
import { startMiniStack, venv } from './ministack.ts';

const APP_SECRET = 'deploy-test-app-secret';
const folder = mkdtempSync(join(tmpdir(), 'graphpush-deploy-'));
const [{ endpoint, stop }, webPush] = await Promise.all([startMiniStack(folder), startWebPush(systemClock)]);
const bot = await startWhatsAppBot(APP_SECRET, 'unused');
const crm = await startServer();
afterAll(async () => {
  for (const server of [webPush, bot, crm]) server.stop();
  await stop();
  rmSync(folder, { recursive: true, force: true });
});

function localstack(at, ...options) {
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    GRAPHPUSH_AWS_ENDPOINT: at,
    GRAPHPUSH_APP_SECRET: APP_SECRET,
    AWS_PROFILE: 'production',
  };
  const context = ['-c', `webPushExtraOrigins=["${webPush.origin}"]`, '--output', join(folder, 'cdk.out')];
  return launch('npm', ['run', 'localstack', '--', ...context, ...options], { cwd: ROOT, env }).exited;
}

const command = (args, env) => graphpush(folder, args, { GRAPHPUSH_AWS_ENDPOINT: endpoint, ...env }).exited;
const deployed = () => findStack('GraphPush', emulatedAws(endpoint));

/** What cfn-lint finds in the template of the last deploy. */
function lintTemplate() {
  const template = join(folder, 'cdk.out/GraphPush.template.json');
  // W3005: the CDK makes a function depend on its role explicitly as well.
  return succeed(venv('cfn-lint'), ['--ignore-checks', 'W3005', '--template', template]);
}

async function api() {
  const { stdout } = await command(['api-key', '--stack', 'GraphPush']);
  return new ApiClient((await deployed()).apiUrl, stdout.trim());
}

test('with nothing listening, npm run localstack says so and stops', async () => {
  const nowhere = `http://127.0.0.1:${await freePort()}`;
  expect(await localstack(nowhere)).toMatchObject({
    code: 1,
    output: expect.stringContaining(`Nothing is listening at ${nowhere}`),
  });
});

test('before a deploy, setup says that there is no stack', async () => {
  expect(await command(['setup'])).toMatchObject({
    code: 1,
    output: expect.stringContaining('There is no stack "GraphPush"'),
  });
});

test('it bootstraps, deploys, runs setup and prints URLs that work', async () => {
  const { code, output } = await localstack(endpoint);
  expect(code, output).toBe(0);
  const [, url, token] = /Callback URL +(\S+)\n +Verify token +(\S+)/.exec(output);
  expect(url).toContain(endpoint);
  expect(await (await fetch(`${url}?hub.mode=subscribe&hub.challenge=42&hub.verify_token=${token}`)).text()).toBe('42');
  expect(output).not.toContain(APP_SECRET);
  expect(output).not.toContain((await (await deployed()).secrets('api')).apiKey);
});

test('cfn-lint accepts the template', async () => {
  expect(await lintTemplate()).toBe('');
});

test('signed callbacks reach a browser as one push with the right count', async () => {
  const client = await api();
  const { callbackUrl } = await deployed();
  const browser = webPush.addDevice((await client.call('GET', '/webpush/key')).publicKey);
  const comments = sample('page.comment', { count: 12 });
  const messages = sample('page.message', { count: 3, text: 'Crème 🍮' });
  await client.call('PUT', '/devices/laptop', browser.registration);
  await client.call('PUT', `/devices/laptop/subscriptions/${comments.topic}`, {});

  const pushed = once(browser, 'push', { signal: AbortSignal.timeout(60_000) });
  expect((await postCallback(callbackUrl, comments.body, 'forged')).status).toBe(401);
  for (const { body } of [comments, messages, comments])
    expect((await postCallback(callbackUrl, body, APP_SECRET)).status).toBe(200);
  const [push] = await pushed;
  expect(push).toMatchObject({ count: 15, body: '12 comments and 3 messages' });
  await expect
    .poll(() => client.call('GET', `/batches/${push.batchId}`))
    .toMatchObject({ status: 'done', deliveries: { sent: 1 } });
  expect(browser.attempts).toBe(1);
});

test('a value too big for the queue and the table goes through the bucket', async () => {
  const text = Array.from({ length: 60_000 }, () => crypto.randomUUID()).join(' ');
  const client = await api();
  const { topic, body } = sample('page.message', { id: '2', text });
  expect((await postCallback((await deployed()).callbackUrl, body, APP_SECRET)).status).toBe(200);
  await expect.poll(() => client.list(`/topics/${topic}/changes`), { interval: 500 }).toHaveLength(1);
  const [{ id }] = await client.list(`/topics/${topic}/changes`);
  expect((await client.call('GET', `/changes/${id}`)).value.message.text === text).toBe(true);
});

test('doctor --live proves the stack from end to end, and leaves its history as it was', async () => {
  const client = await api();
  const history = () => Promise.all(['/changes', '/rules', '/devices'].map((path) => client.list(path)));
  const before = await history();
  const { code, output } = await command(['doctor', '--live', '--stack', 'GraphPush']);
  expect(code, output).toBe(0);
  expect(output).toMatch(/AWS account +Lambda runs.*ok +Pipeline.*ok +Web Push +browsers get the key.*published/s);
  expect(await history()).toEqual(before);
});

test('a second deploy, with changed props, the stream and the relay, keeps the device and the secrets', async () => {
  const before = await readAllSecrets(await deployed());
  const { code, output } = await localstack(
    endpoint,
    '-c',
    'windowSeconds=2',
    '-c',
    'memoryMb=512',
    '-c',
    'stream=true',
    ...['webhookQueue=true', `relayUrls=${bot.url}`, `webhookExtraOrigins=${crm.origin}`].flatMap((prop) => [
      '-c',
      prop,
    ]),
  );
  expect(code, output).toBe(0);
  expect(output).toMatch(/UPDATE_COMPLETE[\s\S]*API key +kept/);
  expect(await readAllSecrets(await deployed())).toEqual(before);
  expect(await (await api()).call('GET', '/devices/laptop')).toMatchObject({ status: 'active' });
});

test('cfn-lint accepts the template with the stream and the relay', async () => {
  expect(await lintTemplate()).toBe('');
});

test('graphpush/client gets a batch on the stream, acknowledges it and gets no push, until it stops answering', async () => {
  const admin = await api();
  const { apiUrl, callbackUrl } = await deployed();
  const browser = webPush.addDevice((await admin.call('GET', '/webpush/key')).publicKey);
  await admin.call('PUT', '/subjects/anna', { topics: ['page:3'] });
  const getToken = async () =>
    (await admin.call('POST', '/device-tokens', { subject: 'anna', inbox: true })).deviceToken;
  const client = createClient({ url: apiUrl, getToken });
  await client.register('annas-laptop', browser.registration);
  const socket = client.createSocket('annas-laptop', { autoAck: false });
  onTestFinished(socket.close);
  const frames = socket[Symbol.asyncIterator]();
  const next = async () => (await frames.next()).value;
  const arrive = (text) => postCallback(callbackUrl, sample('page.message', { id: '3', text }).body, APP_SECRET);
  await socket.connect();
  expect(await next()).toMatchObject({ type: 'catchUp', total: 0 });

  await arrive('Shown');
  const { batchId, body } = await next();
  socket.ack(batchId);
  expect(body).toBe('Shown');
  await expect
    .poll(() => admin.list(`/batches/${batchId}/deliveries`), { interval: 500 })
    .toMatchObject([{ status: 'sent', via: 'stream' }]);

  // This push comes after the time at which the first batch's would have come.
  const [[push], frame] = await Promise.all([once(browser, 'push'), next(), arrive('Not answered')]);
  expect([push.batchId, browser.attempts]).toEqual([frame.batchId, 1]);
  await client.markRead();
  expect(await next()).toMatchObject({ type: 'unread', total: 0 });
  await client.unregister('annas-laptop');
  await expect(next()).rejects.toMatchObject({ status: 404 });
});

test('a callback is relayed, posted to a webhook, and brought by listen and replay', async () => {
  const admin = await api();
  const { secret } = await admin.call('PUT', '/devices/crm', { channel: 'webhook', url: crm.origin });
  await admin.call('PUT', '/devices/crm/subscriptions/whatsapp_business_account:*');
  const to = ['--stack', 'GraphPush', '--forward-to', bot.url, '--topic', 'whatsapp:*'];
  const listening = graphpush(folder, ['listen', ...to], { GRAPHPUSH_AWS_ENDPOINT: endpoint });
  await listening.printed(/Ready/);
  await postCallback((await deployed()).callbackUrl, sample('whatsapp.message', { text: 'Zoë 1/2' }).body, APP_SECRET);
  const [, callbackId] = await listening.printed(/ 200 {2}(\w+)/, 60_000);
  expect(await command(['replay', callbackId, ...to])).toMatchObject({ code: 0 });
  await expect.poll(() => [bot.texts, crm.requests.length]).toEqual([Array(3).fill('Zoë 1/2'), 1]);
  const [{ body, headers }] = crm.requests;
  expect(new Webhook(secret).verify(body, headers).data.changes).toMatchObject([{ text: 'Zoë 1/2' }]);
  await expect.poll(() => admin.list(`/callbacks/${callbackId}/relays`)).toMatchObject([{ status: 'sent' }]);
});

test('a stack that has not been set up refuses and says why, until it has', async () => {
  const { code, output } = await localstack(endpoint, '-c', 'stackName=Second');
  expect(code, output).toBe(0);
  const stack = await findStack('Second', emulatedAws(endpoint));
  await storeSecrets(stack, await readAllSecrets(stack), { meta: {}, api: {}, push: {} });
  const responses = () =>
    Promise.all([postCallback(stack.callbackUrl, '{}', APP_SECRET), fetch(`${stack.apiUrl}/healthz`)]);
  for (const response of await responses()) {
    expect(await response.json()).toMatchObject({ status: 503, detail: expect.stringContaining('graphpush setup') });
  }
  expect(await command(['setup', '--stack', 'Second'], { GRAPHPUSH_APP_SECRET: APP_SECRET })).toMatchObject({
    code: 0,
  });
  await expect.poll(async () => (await responses()).map(({ status }) => status), { interval: 500 }).toEqual([200, 200]);
});

test('GRAPHPUSH_AWS_ENDPOINT makes the local runtime use that endpoint', async () => {
  const run = graphpush(folder, ['dev', '--port', '0'], { GRAPHPUSH_AWS_ENDPOINT: endpoint });
  await run.printed(/│ 12 comments and 3 messages/);
  expect(existsSync(join(folder, '.graphpush/dynamodb'))).toBe(false);
});
