// Staged races of subjects and ledgers: those of the stores get what the ones of ../races.ts get, and the others a
// whole cloud.
import assert from 'node:assert/strict';
import { sample } from '../../../shared/samples/samples.ts';
import { Ledgers } from '../../../shared/store/inbox/ledgers.ts';
import { Readers } from '../../../shared/store/inbox/readers.ts';
import { Subjects } from '../../../shared/store/inbox/subjects.ts';
import { watchBounds } from '../bounds.ts';
import { play } from '../events.ts';
import { Installation } from '../installation.ts';
import { call, tokenFor } from './people.ts';

const TOPIC = 'page:1';
const stamp = (revision) => ({ holder: 'anna', revision });
const fcm = { channel: 'fcm', token: 'token' };
const isOn = async (subscriptions) => (await subscriptions.subscribed(TOPIC, ['phone'])).has('phone');

export const INBOX_RACES = {
  async "a topic is taken away while a device's subscriptions to it are on their way"({ subscriptions }) {
    await subscriptions.end('phone', TOPIC, stamp(2));
    await subscriptions.inherit('phone', TOPIC, stamp(1));
    await subscriptions.put('phone', { topic: TOPIC }, stamp(1));
    assert.equal(await isOn(subscriptions), false);
  },
  async 'a topic is given back while its revocation is on its way'({ subscriptions }) {
    await subscriptions.inherit('phone', TOPIC, stamp(3));
    await subscriptions.end('phone', TOPIC, stamp(2));
    assert.equal(await isOn(subscriptions), true);
  },
  async "a subject's preferences arrive out of order"({ devices }) {
    await devices.reserve('phone', 'app:anna', fcm);
    const device = await devices.get('phone');
    for (const revision of [2, 1]) await devices.setInherited(device, revision, { synced: revision });
    assert.equal((await devices.get('phone')).synced, 2);
  },
  async 'a pairing is extended after it was replaced, or set after its device was deleted'({ devices }) {
    await devices.register('phone', fcm);
    await devices.setPairing('phone', { secret: 'new', validUntil: 1 });
    await devices.extendPairing('phone', 'old', 2);
    await devices.setPairing('deleted', { secret: 'new', validUntil: 1 });
    assert.deepEqual([(await devices.get('phone')).pairing.validUntil, await devices.get('deleted')], [1, undefined]);
  },
  async 'two subjects are given one device'({ devices }) {
    await devices.register('phone', fcm);
    assert.deepEqual(
      [await devices.adopt('phone', 'app:anna', {}), await devices.adopt('phone', 'app:ben', {})],
      [true, false],
    );
  },
  async 'two requests change one subject'({ context, beforeNext }) {
    const subjects = new Subjects(context);
    const set = (name) => subjects.update('app:anna', (one) => ({ ...one, leaving: { ...one.leaving, [name]: 1 } }));
    beforeNext('PutItem', 'subject#', () => set('theirs'));
    assert.deepEqual((await set('ours')).leaving, { theirs: 1, ours: 1 });
  },
  async 'two batches are added to a ledger at once, and one of them twice'({ context, beforeNext }) {
    const ledgers = new Ledgers(context);
    await new Readers(context).add(TOPIC, 'app:anna', 1);
    const append = (id) => ledgers.append({ id, topic: TOPIC, closedAt: context.clock.now() }, [1, 0, 0, 0]);
    beforeNext('UpdateItem', 'subscribers#', () => append('ours').then(() => append('theirs')));
    await append('ours');
    assert.deepEqual((await ledgers.get(TOPIC)).totals, [2, 0, 0, 0]);
  },
  async 'a topic without readers is erased'({ context, table }) {
    await new Ledgers(context).clear(TOPIC);
    assert.deepEqual(table.items(), []);
  },
  async 'a reader comes back while its first coming and its leaving are on their way'({ context }) {
    const readers = new Readers(context);
    for (const revision of [3, 1]) await readers.add(TOPIC, 'app:anna', revision);
    await readers.remove(TOPIC, 'app:anna', 2);
    assert.ok(await new Ledgers(context).get(TOPIC));
  },
  async 'a reader comes just as the last one closes the ledger'({ context, beforeNext }) {
    const readers = new Readers(context);
    await readers.add(TOPIC, 'app:anna', 1);
    beforeNext('DeleteItem', 'subscribers#', () => readers.add(TOPIC, 'app:ben', 1));
    await readers.remove(TOPIC, 'app:anna', 2);
    assert.ok(await new Ledgers(context).get(TOPIC));
  },
};

export const INBOX_OUTAGES = {
  async 'a subject loses a topic and then gets a device, while a subscription of that device is on its way'(prepare) {
    const cloud = prepare(new Installation({ latency: () => 5 }));
    watchBounds(cloud, { devices: 1, faults: {}, changes: 2 });
    const request = cloud.request.bind(cloud);
    async function stallAtDevice(invocation, next) {
      if (next.input.Key?.pk !== 'device#phone') return request(invocation, next);
      cloud.request = request;
      await call(cloud, 'PUT', '/subjects/anna', { topics: ['page:2'] });
      await call(cloud, 'PUT', '/devices/phone', { ...fcm, subject: 'anna' });
      return request(invocation, next);
    }
    await play(cloud, async () => {
      await call(cloud, 'PUT', '/subjects/anna', { topics: [TOPIC, 'page:2'] });
      const token = await tokenFor(cloud, 'anna');
      cloud.request = stallAtDevice;
      await call(cloud, 'PUT', `/devices/phone/subscriptions/${TOPIC}`, {}, token);
      for (const id of ['1', '2']) await cloud.post(sample('page.post', { id, time: cloud.scheduler.now }).body);
    });
    assert.deepEqual(
      cloud.sends.map(({ topic }) => topic),
      ['page:2'],
    );
  },
};
