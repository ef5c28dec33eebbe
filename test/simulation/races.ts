// Races that chance rarely or never finds, staged one step at a time on the real stores.
import assert from 'node:assert/strict';
import { Entries } from '../../shared/messaging/durable/entries.ts';
import { LooperState } from '../../shared/messaging/durable/state.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { Batches } from '../../shared/store/batches/batches.ts';
import { FirstAtOnceLocks } from '../../shared/store/batches/first-at-once-locks.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { AccessTokens } from '../../shared/store/credentials/access-tokens.ts';
import { Tickets } from '../../shared/store/credentials/tickets.ts';
import { Users } from '../../shared/store/credentials/users.ts';
import { BACK_END_OUTAGES, BACK_END_RACES } from './back-ends/races.ts';
import { BATCH_RACES } from './batch-races.ts';
import { Cloud } from './cloud/cloud.ts';
import { INBOX_OUTAGES, INBOX_RACES } from './inboxes/races.ts';
import { OUTAGES } from './outages.ts';
import { STREAM_RACES } from './streams/races.ts';

const key = async () => 'key';
const fcm = (token) => ({ channel: 'fcm', token });
const BATCH = `${'0'.repeat(24)}-1`;
const LATER = 9e12;

/** The resend restores the device's item just after `replace` has written it. */
async function resendDuring({ devices, context, beforeNext }, replace) {
  const registered = await devices.register('phone', fcm('token'));
  beforeNext('GetItem', 'address#', () => context.table.put(registered));
  await replace();
  await devices.register('tablet', fcm('token'));
  assert.equal((await devices.get('phone')).status, 'gone');
}

/** Each gets the stores, and `beforeNext`, which lets a rival in just before the next request that matches. */
const RACES = {
  async 'a send is resent after its message has started'({ entries }) {
    await entries.add({ when: 1, attempts: 0 }, 1);
    await entries.start((await entries.head()).first, 'worker');
    await entries.add({ when: 1, attempts: 0 }, 1);
    assert.equal((await entries.head()).first.attempts, 1);
  },
  async 'a timer is merged with one that has started'({ entries }) {
    const timer = { when: 1, attempts: 0, parcel: 'the same' };
    assert.deepEqual([await entries.merge(timer, 1), await entries.merge(timer, 1)], [true, true]);
    await entries.start((await entries.head()).first, 'worker');
    assert.equal(await entries.merge(timer, 1), false);
  },
  async "a timer is set again between its finish and that request's resend"({ entries }) {
    const timer = { when: 1, attempts: 0, parcel: 'the same' };
    await entries.merge(timer, 1);
    await entries.start((await entries.head()).first, 'worker');
    const started = (await entries.head()).first;
    await entries.finish(started);
    await entries.merge(timer, 1);
    await entries.finish(started);
    assert.equal((await entries.head()).first?.attempts, 0);
  },
  async 'a removal meets a start, in either order'({ entries }) {
    await Promise.all([1, 2].map((sequence) => entries.add({ when: 1, attempts: 0 }, sequence)));
    const removed = (await entries.head()).first;
    await entries.cancel(removed);
    assert.equal(await entries.start(removed, 'worker'), false);
    const started = (await entries.head()).first;
    await entries.start(started, 'worker');
    await entries.cancel(started);
    assert.equal((await entries.head()).first?.running, true);
  },
  async 'a message fails after another worker has finished it'({ entries }) {
    await entries.postpone({ pk: 'looper#one', sk: 'entry#1' }, 1, 'failed');
    assert.equal((await entries.head()).first, undefined);
  },
  async 'a lapsed holder renews and releases'({ state }) {
    await state.acquire('lapsed', 1);
    await state.acquire('next', LATER);
    assert.deepEqual([await state.renew('lapsed', LATER), await state.release('lapsed')], [undefined, false]);
    assert.equal(await state.release('lapsed', { despiteRecheckRequests: true }), false);
  },
  async 'a request for a recheck comes just after the release'({ state }) {
    await state.acquire('worker', LATER);
    await state.release('worker');
    assert.equal(await state.requestRecheck(), undefined);
  },
  async 'a send comes just after the quit'({ state }) {
    await state.quit(1);
    assert.equal(await state.nextSequence(), undefined);
  },
  async 'a batch is erased while its timer is on the way'({ batches, table }) {
    await batches.close(BATCH, 1);
    await batches.checkpoint(BATCH, 0, { audience: 1, filtered: 0 });
    assert.deepEqual(table.items(), []);
  },
  async 'two workers find the topic at rest'({ firstAtOnceLocks }) {
    await firstAtOnceLocks.acquire('page:1', { part: 'winner', until: LATER });
    await firstAtOnceLocks.release('page:1', 'loser');
    assert.equal((await firstAtOnceLocks.acquire('page:1', { part: 'loser', until: LATER })).part, 'winner');
  },
  async 'a device changes its token while the old one is refused'({ devices }) {
    const old = await devices.register('phone', fcm('old'));
    await devices.register('phone', fcm('new'));
    await devices.retire(old, 'gone', old.registeredAt);
    assert.equal((await devices.get('phone')).status, 'active');
  },
  async 'a token is taken from a device that has moved on'({ devices }) {
    await devices.register('phone', fcm('old'));
    await devices.register('phone', fcm('new'));
    await devices.register('other', fcm('old'));
    assert.equal((await devices.get('phone')).status, 'active');
  },
  async 'a device is deleted while its token is taken over'({ devices, beforeNext }) {
    await devices.register('first', fcm('token'));
    beforeNext('DeleteItem', 'address#', () => devices.register('second', fcm('token')));
    await devices.delete('first');
    await devices.register('third', fcm('token'));
    assert.equal((await devices.get('second')).status, 'gone');
  },
  'a registration is resent after a new token has replaced it': (stores) =>
    resendDuring(stores, () => stores.devices.register('phone', fcm('new'))),
  'a registration is resent after its device is deleted': (stores) =>
    resendDuring(stores, () => stores.devices.delete('phone')),
  async 'a device changes its token, and is deleted'({ devices, table }) {
    await devices.register('phone', fcm('old'));
    await devices.register('phone', fcm('new'));
    assert.equal(table.items('address#').length, 1);
    await devices.delete('phone');
    assert.deepEqual(table.items(), []);
  },
  async 'two users want one id'({ devices }) {
    assert.deepEqual(
      [await devices.reserve('id', 'a', fcm('a')), await devices.reserve('id', 'b', fcm('b'))],
      [true, false],
    );
  },
  async 'a device or a code is changed after its deletion'({ devices, tickets, table }) {
    await devices.setPreferences('phone', { locale: 'de' });
    await devices.disown({ id: 'phone', owner: 'a' });
    await tickets.restore('code');
    await tickets.rewrite('code', {});
    assert.deepEqual(table.items(), []);
  },
  async 'two browsers use one code'({ tickets }) {
    const { code } = await tickets.issue({}, 60);
    assert.deepEqual([await tickets.use(code), await tickets.use(code)], [true, false]);
  },
  async "a login and its end meet the operator's token"({ accessTokens }) {
    await accessTokens.put('page:1', "the operator's");
    await accessTokens.put('page:1', "the user's", 'user');
    await accessTokens.delete('page:1', 'user');
    assert.equal(await accessTokens.get('page:1'), "the operator's");
  },
  async "a moderator's login meets an admin's token"({ accessTokens }) {
    await accessTokens.put('page:1', "the admin's", 'admin');
    await accessTokens.offer('page:1', "the moderator's", 'moderator');
    assert.equal(await accessTokens.get('page:1'), "the admin's");
  },
  async 'a token is deleted while it is being renewed'({ accessTokens }) {
    await accessTokens.put('instagram:1', 'old');
    const stored = await accessTokens.read('instagram:1');
    await accessTokens.delete('instagram:1');
    await accessTokens.renew('instagram:1', stored, 'new');
    assert.equal(await accessTokens.get('instagram:1'), undefined);
  },
  async 'a subscription ends while its tasks are narrowed'({ subscriptions, table }) {
    await subscriptions.limit('phone', 'page:1', ['comments']);
    assert.deepEqual(table.items(), []);
  },
  async 'a check ends after its user has left'({ users }) {
    const user = await users.logIn('1', { tokens: {} });
    await users.delete('1');
    await users.setAccountAccess(user, { tokens: {} });
    assert.equal(await users.get('1'), undefined);
  },
};

function storesOf(cloud) {
  const runtime = cloud.directRuntime();
  const { intercept } = runtime.aws.dynamodb;
  let rival: { action: string; prefix: string; act(): unknown };
  runtime.aws.dynamodb.intercept = (call) => {
    if (call.action !== rival?.action || !(call.input.Key ?? call.input.Item).pk.startsWith(rival.prefix))
      return intercept(call);
    const { act } = rival;
    rival = undefined;
    return act().then(() => intercept(call));
  };
  const context = new StoreContext(runtime);
  return {
    context,
    table: cloud.table,
    entries: new Entries(context.table, 'one'),
    state: new LooperState(context.table, context.clock, 'one'),
    batches: new Batches(context),
    firstAtOnceLocks: new FirstAtOnceLocks(context),
    devices: new Devices(context),
    subscriptions: new Subscriptions(context),
    tickets: new Tickets(context, 'deletion'),
    accessTokens: new AccessTokens(context, key),
    users: new Users(context, key),
    beforeNext(action, prefix, act) {
      rival = { action, prefix, act };
    },
  };
}

const onStores = (race) => (prepare) => race(storesOf(prepare(new Cloud())));

export const STAGED = [
  ...Object.entries({ ...RACES, ...BATCH_RACES, ...INBOX_RACES, ...STREAM_RACES, ...BACK_END_RACES }).map(
    ([name, race]) => [name, onStores(race)],
  ),
  ...Object.entries({ ...OUTAGES, ...INBOX_OUTAGES, ...BACK_END_OUTAGES }),
].map(([name, story]) => ({ name: `the staged race "${name}"`, story }));
