// Staged races of the whole pipeline, such as those in which a timer that sets itself again could become two.
import assert from 'node:assert/strict';
import { total } from '../../shared/batching/kind-counts.ts';
import { sample } from '../../shared/samples/samples.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { Ledgers } from '../../shared/store/inbox/ledgers.ts';
import { Readers } from '../../shared/store/inbox/readers.ts';
import { Rules } from '../../shared/store/topics/rules.ts';
import { watchBounds } from './bounds.ts';
import { Installation } from './installation.ts';

const MINUTE = 60_000;

async function install(prepare, rule, load) {
  const cloud = prepare(new Installation({ latency: () => 5 }));
  await new Rules(cloud.store).put('*', rule);
  await new Devices(cloud.store).register('phone', { channel: 'fcm', token: 'phone' });
  await new Subscriptions(cloud.store).put('phone', { topic: 'page:1' });
  watchBounds(cloud, { devices: 1, ...load });
  return cloud;
}

const comment = (cloud) => cloud.post(sample('page.comment', { id: '1', time: cloud.scheduler.now }).body);

/** Every other timer is stored, and its sender is then told that the request failed. */
function loseTimerReplies(cloud) {
  const request = cloud.request.bind(cloud);
  let timers = 0;
  cloud.request = async (invocation, call) => {
    const reply = await request(invocation, call);
    const isTimer =
      call.input.Item?.sk.startsWith('entry#') || call.input.Entries?.[0].MessageBody.includes('unordered');
    if (isTimer && timers++ % 2 === 0) throw new Error('injected: a lost reply');
    return reply;
  };
}

/** The subject loses its topic once the given page is queued, which is then delivered while its plan is still new. */
async function loseAccessAfterPlan(prepare, preferences, pagesBefore) {
  const cloud = prepare(new Installation({ latency: () => 5 }));
  const setTopics = (topics) => cloud.callApi('PUT', '/subjects/anna', { topics });
  const { deliveries } = cloud.queues;
  const send = deliveries.send.bind(deliveries);
  let pages = 0;
  deliveries.send = (body) => {
    if (pages++ === pagesBefore) cloud.later(0, () => setTopics([]));
    return send(body, 2);
  };
  cloud.later(0, async () => {
    await setTopics(['page:1']);
    await cloud.callApi('PUT', '/devices/phone', { channel: 'fcm', token: 'phone', subject: 'anna', ...preferences });
    await comment(cloud);
  });
  await cloud.run();
  assert.deepEqual([pages, cloud.sends], [pagesBefore + 1, []]);
}

export const OUTAGES = {
  "a subject loses access between a batch's plan and its push": (prepare) => loseAccessAfterPlan(prepare, {}, 0),
  "a subject loses access between a summary's plan and its push": (prepare) =>
    loseAccessAfterPlan(prepare, { timeZone: 'UTC', digest: '12:10' }, 1),

  // Seed 701451 found this in commit c2d8cb3, where one page came to have over 2,000 timers.
  async 'a push service is down while deliveries are duplicated and replies are lost'(prepare) {
    const cloud = await install(prepare, {}, { changes: 1, providerOutageMs: 45 * MINUTE });
    const { deliveries } = cloud.queues;
    const send = deliveries.send.bind(deliveries);
    deliveries.send = (body) => [0, 1].map((delaySeconds) => send(body, delaySeconds));
    loseTimerReplies(cloud);
    cloud.providerIsDown = true;
    cloud.later(45 * MINUTE, () => Object.assign(cloud, { providerIsDown: false }));
    cloud.later(0, () => comment(cloud));
    await cloud.run();
    assert.equal(cloud.sends.at(-1).status, 'sent');
    assert.ok(cloud.sends.length <= 12, `One push was tried ${cloud.sends.length} times`);
  },

  async 'every wake-up comes three times'(prepare) {
    const cloud = await install(prepare, {}, { changes: 1 });
    const { wakeUps } = cloud.queues;
    const send = wakeUps.send.bind(wakeUps);
    wakeUps.send = (...message) => [1, 2, 3].map(() => send(...message));
    cloud.later(0, () => comment(cloud));
    await cloud.run(10 * MINUTE);
    assert.equal(cloud.sends.length, 1);
  },

  async "the part that opened a batch becomes a dead letter before it has set the batch's timer"(prepare) {
    const cloud = await install(prepare, { windowSeconds: 5 }, { changes: 2, awsOutageMs: 60 * MINUTE });
    cloud.outage = (name, { input }) => name === 'aggregate' && input.QueueUrl === 'wakeUps';
    cloud.later(0, () => comment(cloud));
    await cloud.run();
    assert.deepEqual([cloud.sends.length, cloud.queues.changes.deadLetters.length], [0, 1]);
    cloud.outage = undefined;
    cloud.later(0, () => comment(cloud));
    await cloud.run();
    cloud.queues.changes.redrive();
    await cloud.run();
    assert.deepEqual(
      cloud.sends.map(({ count }) => count),
      [2],
    );
  },

  async 'a topic with an inbox fills batches faster than its ledger takes them'(prepare) {
    const cloud = await install(prepare, { maxChanges: 2 }, { changes: 120 });
    await new Readers(cloud.store).add('page:1', 'app:anna', 1);
    let refused = 0;
    cloud.table.on('write', ({ before, after }) => after?.totals && before === after && refused++);
    for (let n = 0; n < 120; n++) cloud.later(n * 10, () => comment(cloud));
    await cloud.run(10 * MINUTE);
    assert.deepEqual([total(cloud.sends), (await new Ledgers(cloud.store).get('page:1')).totals[0]], [120, 120]);
    assert.ok(refused <= 2, `The ledger refused ${refused} batches`);
  },

  async 'a topic gets an inbox between the closing of a full batch and the retry of its fan-out'(prepare) {
    const cloud = await install(prepare, { maxChanges: 1 }, { changes: 1 });
    cloud.outage = (_name, { input }) => {
      if (!input.Item?.pk.startsWith('page#')) return false;
      cloud.outage = undefined;
      cloud.later(0, () => cloud.callApi('PUT', '/subjects/anna', { topics: ['page:1'] }));
      return true;
    };
    cloud.later(0, () => comment(cloud));
    await cloud.run();
    assert.deepEqual([cloud.outage, cloud.sends.length], [undefined, 1]);
  },

  async 'a closing lands after its retry has found that the window slid'(prepare) {
    const cloud = await install(prepare, { windowSeconds: 5, maxWindowSeconds: 600 }, { changes: 2 });
    cloud.outage = (_name, { action, input }) => {
      const values = input.ExpressionAttributeValues;
      if (!values?.[':closer']) return false;
      cloud.outage = undefined;
      // The first try's clock was ahead, so its write finds the batch due.
      const ahead = { ...input, ExpressionAttributeValues: { ...values, ':closedAt': values[':closedAt'] + 4000 } };
      cloud.later(3000, () => cloud.table.apply(action, ahead));
      return true;
    };
    for (const ms of [0, 3500]) cloud.later(ms, () => comment(cloud));
    await cloud.run();
    assert.deepEqual([cloud.outage, total(cloud.sends)], [undefined, 2]);
  },

  async 'a window keeps sliding while replies are lost'(prepare) {
    const cloud = await install(prepare, { windowSeconds: 5, maxWindowSeconds: 600 }, { changes: 60 });
    loseTimerReplies(cloud);
    let most = 0;
    for (let second = 0; second < 240; second += 4) {
      cloud.later(second * 1000, () => {
        most = Math.max(most, cloud.timers().length);
        return comment(cloud);
      });
    }
    await cloud.run();
    assert.ok(most <= 2, `One window had ${most} timers`);
    assert.deepEqual(
      cloud.sends.map(({ count }) => count),
      [60],
    );
  },
};
