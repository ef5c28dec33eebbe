import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { describe, expect, test } from 'vitest';
import { sample } from '../../local/testing/index.ts';
import { signRequest } from '../../shared/graph/signed-request.ts';
import { newUser } from '../support/meta.ts';
import { sharedPipeline } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 0 });
const { api, meta } = pipeline;
const openApi = await (await fetch(`${pipeline.url}/openapi.json`)).json();

const expired = await newUser(pipeline);
await pipeline.advance(901_000);
const owner = await newUser(pipeline);
const stranger = await newUser(pipeline);
const topic = `user:${owner.id}`;
await pipeline.send(sample('user.update', { id: stranger.id }));
await pipeline.send(sample('user.update', { id: owner.id }), 'unreadable');
await pipeline.enqueue('changes', 'a dead letter');
await pipeline.settle();
const [change] = await api.list('/changes');
const [unreadable] = await api.list('/unreadable');
const deletion = await (await meta.requestDeletion('1')).json();

const codeOf = async (path, body) => (await api.call('POST', path, body)).url.split(/#(?:code=)?/)[1];
const pairing = async () => ({ code: await codeOf('/pairings', { topics: [topic] }) });
const signed = () => new URLSearchParams({ signed_request: signRequest({ user_id: '1' }, pipeline.appSecret) });
const registration = { channel: 'fcm', token: 'abc' };
async function paired() {
  const { deviceId, secret } = await api.call('POST', '/pairings/redeem', {
    ...(await pairing()),
    device: registration,
  });
  return { deviceId, secret };
}
const PARAMETERS = {
  'devices/{id}': owner.device.id,
  'subjects/{id}': 'anna',
  'changes/{id}': change.id,
  'callbacks/{id}': change.callbackId,
  'batches/{id}': change.batchId,
  'unreadable/{id}': unreadable.id,
  'topics/{topic}': topic,
  'subscriptions/{topic}': topic,
  'subscriptions/{target}': 'page',
  'rules/{pattern}': 'page:*',
  'deletion/{code}': deletion.confirmation_code,
  'web/{name}': 'base.css',
};

// What no key, another user's device token, an expired one and the API key get.
const OK = 'ok';
const ANYONE = [OK, OK, OK, OK];
const ANY_USER = [401, OK, 401, OK];
const ITS_OWNER = [401, 403, 401, OK];
const THE_KEY = ITS_OWNER;
const A_PERSON = [401, OK, 401, 403];

/** Every route, in an order in which each can succeed, with its body. */
const ROUTES = [
  ['GET /', [302, 302, 302, 302]],
  ['GET /healthz', ANYONE],
  ['GET /openapi.json', ANYONE],
  ['GET /pair', ANYONE],
  ['GET /inbox', ANYONE],
  ['GET /sw.js', ANYONE],
  ['GET /console', ANYONE],
  ['GET /web/{name}', ANYONE],
  ['GET /login', [302, 302, 302, 302]],
  ['GET /login/callback', [400, 400, 400, 400]],
  ['POST /v1/login', ANYONE, () => ({ accessToken: meta.userToken() })],
  ['POST /meta/deauthorize', ANYONE, signed],
  ['POST /meta/deletion', ANYONE, signed],
  ['GET /meta/deletion/{code}', ANYONE],
  ['POST /v1/pairings/check', ANYONE, pairing],
  ['POST /v1/pairings/redeem', ANYONE, async () => ({ ...(await pairing()), device: registration })],
  ['POST /v1/pairings/tokens', ANYONE, paired],
  ['POST /v1/console/sessions', ANYONE, async () => ({ code: await codeOf('/console/links') })],
  ['GET /v1/webpush/key', ANY_USER],
  ['GET /v1/devices', ANY_USER],
  ['PUT /v1/devices/{id}', ITS_OWNER, registration],
  ['PATCH /v1/devices/{id}', ITS_OWNER, { locale: 'de' }],
  ['GET /v1/devices/{id}', ITS_OWNER],
  ['PUT /v1/devices/{id}/subscriptions/{topic}', ITS_OWNER, { kinds: ['lead'] }],
  ['GET /v1/devices/{id}/subscriptions', ITS_OWNER],
  ['POST /v1/devices/{id}/test-push', THE_KEY],
  ['POST /v1/devices/{id}/stream', ITS_OWNER],
  ['POST /v1/devices/{id}/secret', [401, 403, 401, 409]],
  ['DELETE /v1/devices/{id}/subscriptions/{topic}', ITS_OWNER],
  ['DELETE /v1/devices/{id}', ITS_OWNER],
  ['PUT /v1/subjects/{id}', THE_KEY, { topics: ['page:1'] }],
  [
    'PATCH /v1/subjects/{id}',
    THE_KEY,
    { timeZone: 'UTC', digest: '8:00', quietHours: [{ days: ['sun'] }], kinds: ['lead'] },
  ],
  ['PUT /v1/subjects/{id}/topics/{topic}', THE_KEY],
  ['GET /v1/subjects', THE_KEY],
  ['GET /v1/subjects/{id}', THE_KEY],
  ['DELETE /v1/subjects/{id}/topics/{topic}', THE_KEY],
  ['DELETE /v1/subjects/{id}', THE_KEY],
  ['GET /v1/inbox', A_PERSON],
  ['GET /v1/inbox/unread', A_PERSON],
  ['POST /v1/inbox/read', A_PERSON],
  ['GET /v1/me', A_PERSON],
  ['PATCH /v1/me', A_PERSON, { kinds: ['lead'] }],
  ['GET /v1/changes', THE_KEY],
  ['GET /v1/changes/{id}', THE_KEY],
  ['GET /v1/callbacks/{id}', THE_KEY],
  ['GET /v1/callbacks/{id}/relays', THE_KEY],
  ['POST /v1/repeats', THE_KEY, { ids: [change.id] }],
  ['PUT /v1/topics/{topic}', THE_KEY, { name: 'Orla' }],
  ['GET /v1/topics/{topic}', THE_KEY],
  ['GET /v1/topics/{topic}/subscribers', THE_KEY],
  ['GET /v1/topics/{topic}/rule', THE_KEY],
  ['GET /v1/search', [401, 403, 401, 400]],
  ['GET /v1/topic-names', THE_KEY],
  ['GET /v1/topics', THE_KEY],
  ['GET /v1/topics/{topic}/changes', THE_KEY],
  ['PUT /v1/topics/{topic}/token', THE_KEY, { accessToken: meta.userToken() }],
  ['GET /v1/topics/{topic}/token', THE_KEY],
  ['GET /v1/meta/tokens', THE_KEY],
  ['DELETE /v1/topics/{topic}/token', THE_KEY],
  ['GET /v1/batches/{id}', THE_KEY],
  ['GET /v1/batches/{id}/deliveries', THE_KEY],
  ['GET /v1/batches/{id}/changes', THE_KEY],
  ['GET /v1/batches/{id}/pushes', THE_KEY],
  ['PUT /v1/rules/{pattern}', THE_KEY, { windowSeconds: 1, templates: { de: { body: 'Neu' } } }],
  ['GET /v1/rules', THE_KEY],
  ['GET /v1/rules/{pattern}', THE_KEY],
  ['DELETE /v1/rules/{pattern}', THE_KEY],
  ['POST /v1/previews', THE_KEY],
  ['PUT /v1/meta/subscriptions/{target}', THE_KEY, { fields: ['feed'], callbackUrl: `${pipeline.url}/webhook` }],
  ['GET /v1/meta/subscriptions', THE_KEY],
  ['GET /v1/meta/subscriptions/{target}', THE_KEY],
  ['DELETE /v1/meta/subscriptions/{target}', THE_KEY],
  ['POST /v1/device-tokens', THE_KEY, { topics: [topic] }],
  ['POST /v1/pairings', THE_KEY, { topics: [topic] }],
  ['POST /v1/console/links', THE_KEY],
  ['GET /v1/status', THE_KEY],
  ['GET /v1/dead-letters', THE_KEY],
  ['POST /v1/dead-letters/redrive', THE_KEY, { queue: 'changes' }],
  ['GET /v1/unreadable', THE_KEY],
  ['GET /v1/unreadable/{id}', THE_KEY],
  ['GET /v1/unreadable/{id}/body', THE_KEY],
  ['POST /v1/unreadable/{id}/replay', THE_KEY],
  ['DELETE /v1/unreadable/{id}', THE_KEY],
  ['POST /v1/test-events', THE_KEY],
  ['PUT /v1/probe', THE_KEY],
  ['DELETE /v1/probe', THE_KEY],
  ['POST /v1/simulated/tokens', THE_KEY, { topic: 'instagram:1' }],
  ['GET /v1/simulated/pushes', THE_KEY],
  ['POST /v1/simulated/devices', THE_KEY, { channel: 'fcm', event: {} }],
];

async function request(route, token, content) {
  const [method, template] = route.split(' ');
  const path = template.replace(/(\w+)\/\{\w+\}/g, (both, name) => `${name}/${PARAMETERS[both]}`);
  const value = typeof content === 'function' ? await content() : content;
  const body = value instanceof URLSearchParams ? value : JSON.stringify(value);
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  return fetch(pipeline.url + path, { method, headers, body, redirect: 'manual' });
}

/** No member may be missing from the document either. */
const closed = (schema) =>
  JSON.parse(JSON.stringify(schema), (_key, value) =>
    value?.type === 'object' && value.properties ? { additionalProperties: false, ...value } : value,
  );

async function expectAsDocumented(route, response) {
  const [method, path] = route.split(' ');
  const { responses } = openApi.paths[path][method.toLowerCase()];
  const type = response.headers.get('content-type')?.split(';')[0];
  const documented =
    type === 'application/problem+json'
      ? openApi.components.responses.Problem
      : (responses[response.status] ?? responses[`${String(response.status)[0]}XX`]);
  expect(documented, `status ${response.status}`).toBeDefined();
  if (response.status === 204 || response.status === 302) return;
  const { schema = {} } = documented.content[type] ?? documented.content['*/*'];
  const validate = new Ajv2020({ strict: false }).compile(closed(schema));
  validate(type.endsWith('json') ? await response.json() : null);
  expect(validate.errors).toBeNull();
}

test('the table has every route', () => {
  const served = Object.entries(openApi.paths).flatMap(([path, operations]) =>
    Object.keys(operations).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect(ROUTES.map(([route]) => route).sort()).toEqual(served.sort());
});

test('the OpenAPI document is valid', async () => {
  expect(await new Validator().validate(openApi)).toEqual({ valid: true });
});

describe('who may call it, and whether it answers as documented', () => {
  test.each(ROUTES)('%s', async (route, expected, body) => {
    const statuses = [];
    for (const token of [undefined, stranger.deviceToken, expired.deviceToken, pipeline.local.secrets.api.apiKey]) {
      const response = await request(route, token, body);
      statuses.push(response.ok ? OK : response.status);
      expect(response.headers.get('content-security-policy')).toContain("default-src 'none'");
      await expectAsDocumented(route, response);
    }
    expect(statuses).toEqual(expected);
  });
});
