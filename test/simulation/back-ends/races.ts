// Staged races of back ends: those of the stores get what the ones of ../races.ts get, and the others a whole cloud.
import assert from 'node:assert/strict';
import { sample } from '../../../shared/samples/samples.ts';
import { WebhookSecrets } from '../../../shared/store/audiences/webhook-secrets.ts';
import { ITEM_KEYS } from '../../../shared/store/keys.ts';
import { RELAY_TRIES } from '../../../shared/wiring.ts';
import { outcomesOf } from '../guarantees.ts';
import { BackEndInstallation, HOOKS, RECEIVERS } from './installation.ts';
import { enrol } from './story.ts';

const HOUR = 3_600_000;
const LATER = 9e12;

export const BACK_END_RACES = {
  async 'a webhook is deleted before it gets its secret'({ context, table }) {
    await new WebhookSecrets(context).start('crm', 'first');
    assert.deepEqual(table.items(), []);
  },
  async 'two first registrations, and then two rotations, run at once'({ context, devices, beforeNext }) {
    const secrets = new WebhookSecrets(context);
    await devices.register('crm', { channel: 'webhook', url: HOOKS });
    assert.deepEqual([await secrets.start('crm', 'first'), await secrets.start('crm', 'other')], [true, false]);
    beforeNext('UpdateItem', 'device#', () => secrets.rotate('crm', 'second', LATER));
    await secrets.rotate('crm', 'third', LATER);
    const { secret, earlier } = (await devices.get('crm')).signing;
    assert.deepEqual([secret, ...earlier.map((old) => old.secret)], ['third', 'second', 'first']);
  },
};

const comment = (cloud, id = '1') => cloud.post(sample('page.comment', { id, time: cloud.scheduler.now }).body);

/** Sends a comment to a new Page each second while one server hangs. Gives how late the others heard of each. */
async function delaysWhileHanging(prepare, hanging) {
  const cloud = prepare(new BackEndInstallation({ latency: () => 5, maxConcurrency: 2 }));
  for (const id of ['hook', 'app']) await enrol(cloud, id, [{ topic: '*' }]);
  const start = cloud.scheduler.now;
  cloud.hanging = hanging;
  for (let second = 0; second < 6; second++) cloud.later(second * 1000, () => comment(cloud, String(second + 1)));
  cloud.later(20_000, () => Object.assign(cloud, { hanging: undefined }));
  await cloud.scheduler.run();
  const latest = (list) =>
    list.length >= 6 ? Math.max(...list.map(({ at }, second) => at - start - second * 1000)) : Number.NaN;
  return {
    push: latest(cloud.sends.filter(({ token }) => token === 'app')),
    relay: latest(cloud.relayed.filter(({ origin }) => origin === RECEIVERS[1])),
  };
}

export const BACK_END_OUTAGES = {
  async 'a receiver of the relay hangs, and so does a webhook'(prepare) {
    for (const hanging of [RECEIVERS[0], HOOKS]) {
      const { push, relay } = await delaysWhileHanging(prepare, hanging);
      assert.ok(push < 7000 && relay < 500, `While ${hanging} hung, a push took ${push} ms and a relay ${relay} ms`);
    }
  },

  async "a webhook's worker reads the page before a receipt is recorded, and records after that"(prepare) {
    const cloud = prepare(new BackEndInstallation({ latency: () => 5, faults: { badReceipt: 1 } }));
    for (const id of ['hook', 'app']) await enrol(cloud, id, [{ topic: '*' }]);
    const { webhooks } = cloud.queues;
    const send = webhooks.send.bind(webhooks);
    webhooks.send = (body) => Object.assign(webhooks, { send }) && send(body, 893);
    cloud.hanging = HOOKS;
    cloud.later(15 * 60_000, () => Object.assign(cloud, { hanging: undefined, faults: {} }));
    cloud.later(0, () => comment(cloud));
    await cloud.run();
    assert.equal(
      (await outcomesOf(cloud, cloud.sends[0].batchId)).get('app').ticket,
      undefined,
      'A receipt was forgotten',
    );
  },

  async 'a receiver is down for longer than the relay tries'(prepare) {
    const cloud = prepare(new BackEndInstallation({ latency: () => 5 }));
    cloud.hanging = RECEIVERS[0];
    await Promise.all([comment(cloud), cloud.scheduler.run()]);
    const tries = cloud.table
      .items(ITEM_KEYS.relays)
      .flatMap(({ attempt }) => (attempt.url.startsWith(RECEIVERS[0]) ? attempt : []));
    assert.deepEqual(
      [tries.length, tries.at(-1).status, cloud.queues.relay1.deadLetters.length],
      [RELAY_TRIES, 'failed', 1],
    );
    assert.ok(tries.at(-1).at - tries[0].at > 36 * HOUR, 'It gave up sooner than Meta does');

    cloud.hanging = undefined;
    cloud.queues.relay1.redrive();
    await cloud.scheduler.run();
    assert.deepEqual(
      cloud.relayed.map(({ origin }) => origin),
      RECEIVERS.toReversed(),
    );
  },
};
