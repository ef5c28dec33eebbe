// One story of a user's own servers: a relay with two receivers, webhooks and Expo apps, on topics and wildcards.
import assert from 'node:assert/strict';
import { signCallback } from '../../../shared/callbacks/signature.ts';
import { newSecret } from '../../../shared/push/webhook.ts';
import { Devices } from '../../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../../shared/store/audiences/subscriptions.ts';
import { WebhookSecrets } from '../../../shared/store/audiences/webhook-secrets.ts';
import { Rules } from '../../../shared/store/topics/rules.ts';
import { watchBounds } from '../bounds.ts';
import { between, chance, oneOf, several } from '../cloud/chance.ts';
import { SECRET } from '../cloud/cloud.ts';
import { chooseRule, DAY, MINUTE, newEntry, redrive, sendBurst, startOutages } from '../events.ts';
import { changesOf, checkGuarantees, outcomesOf, wants } from '../guarantees.ts';
import { BACK_END_FAULTS, chooseWeather } from '../weather.ts';
import { BackEndInstallation, expoToken, HOOKS, RECEIVERS } from './installation.ts';

const TOPICS = ['page:1', 'page:2', 'page:*', '*', 'instagram:*'];

export async function enrol(cloud, id, subscriptions, preferences = {}) {
  const isWebhook = id.startsWith('hook');
  const registration = isWebhook
    ? { channel: 'webhook', url: `${HOOKS}/${id}` }
    : { channel: 'expo', token: expoToken(id) };
  await new Devices(cloud.store).register(id, registration, preferences);
  if (isWebhook) await new WebhookSecrets(cloud.store).start(id, cloud.secrets.set(id, newSecret()).get(id));
  for (const one of subscriptions) await new Subscriptions(cloud.store).put(id, { ...one, isWebhook });
  return { id, topics: [], also: subscriptions.map(({ topic, kinds }) => ({ topics: [topic], kinds })) };
}

function enrolAny(cloud, number) {
  const id = `${oneOf('hook', 'app')}-${number}`;
  const kinds = () => oneOf(undefined, ['comment'], ['post', 'message']);
  const subscriptions = TOPICS.filter(() => chance(0.4)).map((topic) => ({ topic, kinds: kinds() }));
  // The story starts at noon.
  const isAsleep = id.startsWith('app') && chance(0.3);
  return enrol(
    cloud,
    id,
    subscriptions,
    isAsleep ? { timeZone: 'UTC', quietHours: { start: '11:00', end: '12:03' } } : {},
  );
}

/** A back end takes up its new secret a while after it has been shown one, and never if the answer was lost. */
function rotate(cloud, id) {
  cloud.load.calls++;
  cloud.later(between(0, MINUTE), async () => {
    const answer = await cloud.callApi('POST', `/devices/${id}/secret`, { overlapSeconds: 30 * 86_400 });
    if (answer?.statusCode === 200) cloud.later(MINUTE, () => cloud.secrets.set(id, JSON.parse(answer.body).secret));
  });
}

/** Gives the list of the bodies that are acknowledged from now on. */
function watchPosts(cloud) {
  const bodies = [];
  const post = cloud.post.bind(cloud);
  cloud.post = async (body, secret) => (await post(body, secret)) && bodies.push(body) > 0;
  return bodies;
}

export async function simulateBackEnds(prepare) {
  const { isCalm, faults, ...options } = chooseWeather(['providerRefusal', 'metaRefusal', 'metaHang'], BACK_END_FAULTS);
  const cloud = prepare(new BackEndInstallation({ ...options, hasWebhookQueue: chance(0.7) }));
  const rule = chooseRule();
  await new Rules(cloud.store).put('*', rule);
  const devices = [];
  for (let left = between(1, 4); left > 0; left--) devices.push(await enrolAny(cloud, left));
  watchBounds(cloud, { devices: devices.length, faults });

  // A device that seems to have registered after a push is not retired by it, and the clocks can be 2 s apart.
  cloud.scheduler.now += 3000;
  const unretired = new Set();
  cloud.on('log', (_level, message, fields) => /could not be marked/.test(message) && unretired.add(fields.deviceId));
  const acknowledged = new Set();
  const bodies = watchPosts(cloud);
  cloud.faults = faults;
  sendBurst(
    cloud,
    several(between(1, 5), () => newEntry(cloud)),
    acknowledged,
  );
  cloud.later(0, () => cloud.post('{"forged":true}', 'another secret'));
  if (chance(0.3)) cloud.later(0, () => cloud.post('{"object":"page","entry":['));
  for (const id of cloud.secrets.keys()) if (chance(0.5)) rotate(cloud, id);
  if (!isCalm) startOutages(cloud);
  cloud.later(oneOf(2, 30) * MINUTE, () => Object.assign(cloud, { faults: { shortPage: faults.shortPage } }));
  await cloud.run(2 * DAY);
  if (redrive(cloud)) await cloud.run(2 * DAY);

  await checkGuarantees(cloud, { devices, acknowledged, isCalm });
  checkRelay(cloud, bodies, isCalm);
  await checkWebhooks(cloud, devices, rule);
  await checkReceipts(cloud, unretired);
}

/** Each receiver gets each acknowledged callback at least once, with Meta's bytes and signature, and no forged one. */
function checkRelay({ relayed }, bodies, isCalm) {
  for (const { path, headers, body } of relayed)
    assert.deepEqual(
      [path, headers['x-hub-signature-256']],
      ['/meta?key=1', signCallback(body, SECRET)],
      'A callback was altered or forged',
    );
  for (const origin of RECEIVERS) {
    const got = relayed.filter((one) => one.origin === origin).map(({ body }) => body);
    assert.ok(
      bodies.every((body) => got.includes(body)),
      `An acknowledged callback did not reach ${origin}`,
    );
    if (isCalm) assert.equal(got.length, bodies.length, 'A callback was relayed twice without a fault');
  }
}

/** Each request has exactly the changes that its device wants, under one id for each batch and device. */
async function checkWebhooks(cloud, devices, rule) {
  const changes = await changesOf(cloud);
  const requests = cloud.sends.filter(({ token }) => token.startsWith('hook'));
  for (const { token, batchId, changes: got, truncated } of requests) {
    const device = devices.find(({ id }) => id === token);
    const wanted = changes.filter((change) => change.batchId === batchId && wants(device, change));
    const valuesOf = (list, isPrivate) =>
      Object.fromEntries(list.map(({ id, value }) => [id, isPrivate ? undefined : value]));
    const expected = truncated ? wanted.filter(({ id }) => got.some((one) => one.id === id)) : wanted;
    assert.deepEqual(
      valuesOf(got, false),
      valuesOf(expected, rule.private),
      `${token} got other changes than it wants`,
    );
    assert.ok(!truncated || JSON.stringify(wanted).length > 200_000, 'A small batch was truncated');
    assert.ok(!rule.private || !JSON.stringify(got).includes('Hello'), 'A private rule let text out');
  }
  const distinct = (key) => new Set(requests.map(key)).size;
  const pairs = distinct(({ token, batchId }) => token + batchId);
  assert.deepEqual(
    [distinct(({ id }) => id), distinct(({ id, token, batchId }) => id + token + batchId)],
    [pairs, pairs],
    'A webhook-id changed or was shared',
  );
}

/** No ticket is left unread, and a device that is gone is retired, unless that very write has failed. */
async function checkReceipts(cloud, unretired) {
  for (const batchId of new Set(cloud.sends.map((send) => send.batchId))) {
    for (const [id, outcome] of await outcomesOf(cloud, batchId)) {
      assert.equal(outcome.ticket, undefined, `The receipt of ${id} for ${batchId} was never read`);
      if (outcome.status !== 'gone' || unretired.has(id)) continue;
      assert.equal((await new Devices(cloud.store).get(id)).status, 'gone', `${id} is gone, and was not retired`);
    }
  }
}
