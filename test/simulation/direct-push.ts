// One story of pushes that the API sends to a single device, as it does for a test push and after pairing.
import assert from 'node:assert/strict';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { watchBounds } from './bounds.ts';
import { between, chance, oneOf } from './cloud/chance.ts';
import { checkDelivery, outcomesOf, watchWrites } from './guarantees.ts';
import { Installation } from './installation.ts';
import { chooseWeather } from './weather.ts';

const MINUTE = 60_000;
const DAY = 86_400_000;
const DEVICES = ['tested', 'bystander'];

/** The story starts at noon, so these quiet hours and this filter would hold back any other push. */
async function enrol({ store }, id) {
  const quiet = chance(0.5) && { timeZone: 'UTC', quietHours: { start: '11:00', end: '13:00' } };
  await new Devices(store).register(id, { channel: 'fcm', token: id }, { ...quiet });
  await new Subscriptions(store).put(id, { topic: 'page:1', kinds: oneOf(undefined, ['lead']) });
}

export async function simulateDirectPush(prepare) {
  const { isCalm, faults, ...options } = chooseWeather();
  const cloud = prepare(new Installation(options));
  watchWrites(cloud);
  for (const id of DEVICES) await enrol(cloud, id);
  const calls = between(1, 3);
  watchBounds(cloud, { faults, calls });
  cloud.faults = faults;

  const acknowledged = [];
  for (let left = calls; left > 0; left--) {
    cloud.later(between(0, oneOf(0, 5000)), async () => {
      const answer = await cloud.callApi('POST', '/devices/tested/test-push');
      if (answer?.statusCode !== 200) return assert.ok(!isCalm, 'A test push was refused without a fault');
      acknowledged.push(JSON.parse(Buffer.from(answer.body, answer.isBase64Encoded ? 'base64' : 'utf8')).batchId);
    });
  }
  if (!isCalm && chance(0.3)) {
    cloud.providerIsDown = true;
    cloud.load.providerOutageMs = oneOf(5000, 2 * MINUTE);
    cloud.later(cloud.load.providerOutageMs, () => Object.assign(cloud, { providerIsDown: false }));
  }
  cloud.later(2 * MINUTE, () => Object.assign(cloud, { faults: {} }));
  await cloud.run(2 * DAY);
  await checkDirectPushes(cloud, acknowledged, isCalm);
}

/** Each push that the API acknowledged reaches its device or has a true reason, and none reaches another device. */
async function checkDirectPushes(cloud, acknowledged, isCalm) {
  assert.deepEqual(cloud.timers(), [], 'A timer is stranded');
  assert.ok(
    cloud.sends.every(({ token, title }) => token === 'tested' && title === 'Test push'),
    'A test push went astray',
  );
  assert.equal(new Set(acknowledged).size, acknowledged.length, 'Two test pushes share a batch');
  for (const batchId of acknowledged) {
    const outcome = (await outcomesOf(cloud, batchId)).get('tested');
    assert.notEqual(outcome?.status, 'held', 'A test push was held for quiet hours');
    checkDelivery(cloud, { batchId, id: 'tested', count: 1, outcome, isCalm });
  }
}
