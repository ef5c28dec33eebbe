import { expect, test, vi } from 'vitest';
import { MetaRefusal } from '../../local/simulated/meta/world.ts';
import { sample } from '../../local/testing/index.ts';
import { signRequest } from '../../shared/graph/signed-request.ts';
import { CHECK_USER_MS } from '../../shared/message-codes.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { newUser } from '../support/meta.ts';
import { newPage, sharedPipeline } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 0 });
const { api, meta } = pipeline;
const topicsOf = async ({ device }) =>
  (await api.list(`/devices/${device.id}/subscriptions`)).map(({ topic }) => topic).sort();
const permission = (verb, { id }, time = pipeline.now()) => pipeline.send(sample(`permissions.${verb}`, { id, time }));

test("a revoked permission ends that user's subscriptions and tokens, and nobody else's", async () => {
  const page = newPage();
  const leaving = await newUser(pipeline, [page.id]);
  const staying = await newUser(pipeline, [page.id]);
  await permission('grant', staying);
  await permission('revoke', leaving);
  await pipeline.send(sample('page.comment', page));
  expect([leaving.device.inbox.length, staying.device.inbox.length]).toEqual([0, 1]);
  await expect(leaving.api.list('/devices')).rejects.toThrow('401');
});

test.each(['revoked', 'disconnected'])('a user whose connection to the app is %s loses their access', async (verb) => {
  const user = await newUser(pipeline);
  const entry = {
    id: user.id,
    time: Math.ceil(pipeline.now() / 1000),
    changes: [{ field: 'connected', value: { verb } }],
  };
  await pipeline.send({ body: JSON.stringify({ object: 'permissions', entry: [entry] }) });
  await expect(user.api.list('/devices')).rejects.toThrow('401');
});

test('a late report of a revocation from before the login changes nothing', async () => {
  const user = await newUser(pipeline);
  await permission('revoke', user, pipeline.now() - 3_600_000);
  expect(await topicsOf(user)).toEqual([`user:${user.id}`]);
});

test('the periodic check finds a lost Page, and takes no outage for one', async () => {
  const kept = newPage();
  const lost = newPage();
  const user = await newUser(pipeline, [kept.id, lost.id]);
  const outage = vi.spyOn(meta, 'claimsOf').mockThrow(new MetaRefusal(2, 'Service temporarily unavailable'));
  await pipeline.advance(CHECK_USER_MS);
  outage.mockRestore();
  expect(await topicsOf(user)).toHaveLength(3);

  meta.user(user.id).pages = [kept.id];
  await pipeline.advance(CHECK_USER_MS);
  expect(await topicsOf(user)).toEqual([kept.topic, `user:${user.id}`]);
});

test("a permission that the app has lost ends nobody's access", async () => {
  const user = await newUser(pipeline, [newPage().id]);
  await pipeline.advance(CHECK_USER_MS - 60_000);
  const accounts = vi.spyOn(meta, 'claimsOf').mockThrow(new MetaRefusal(200, 'API access blocked'));
  await pipeline.advance(120_000);
  expect(accounts).toHaveBeenCalled();
  accounts.mockRestore();
  expect(await topicsOf(user)).toHaveLength(2);
});

test('a role that may not read messages is not enough', async () => {
  const user = await newUser(pipeline, [newPage().id]);
  meta.user(user.id).tasks = ['ADVERTISE', 'ANALYZE'];
  await pipeline.advance(CHECK_USER_MS);
  expect(await topicsOf(user)).toEqual([`user:${user.id}`]);
});

test("subscribing again while a login drops the Page does not keep it, but the operator's subscriptions stay", async () => {
  const page = newPage();
  const other = newPage();
  const user = await newUser(pipeline, [page.id]);
  const subscribe = (client, { topic }) => client.call('PUT', `/devices/${user.device.id}/subscriptions/${topic}`);
  await subscribe(api, other);
  meta.user(user.id).pages = [];
  const storesUser = ({ action, input }) => action === 'UpdateItem' && input.Key.pk.startsWith('user#');
  const race = pipeline.inject(storesUser, (send) => subscribe(user.api, page).then(send));
  await api.call('POST', '/login', { accessToken: meta.userToken(user.id) });
  expect([race.times, await topicsOf(user)]).toEqual([0, [other.topic, `user:${user.id}`]]);
});

test('a retry does not reach a device that has unsubscribed', async () => {
  const page = newPage();
  const device = await pipeline.addDevice({ topics: [page.topic] });
  device.refuseNext('unavailable');
  await pipeline.send(sample('page.comment', page));
  await pipeline.advance(1000);
  await api.call('DELETE', `/devices/${device.id}/subscriptions/${page.topic}`);
  await pipeline.advance(120_000);
  expect([device.attempts, device.inbox]).toEqual([1, []]);
});

test('a deletion also erases what quiet hours hold', async () => {
  const user = await newUser(pipeline);
  const at = (hours) => new Date(pipeline.now() + hours * 3_600_000).toISOString().slice(11, 16);
  await api.call('PATCH', `/devices/${user.device.id}`, { timeZone: 'UTC', quietHours: { start: at(-1), end: at(1) } });
  await pipeline.send(sample('user.update', { id: user.id }));
  await pipeline.advance(2000);
  const { Item } = pipeline.calls.find(({ input }) => input.Item?.pk.startsWith('held#')).input;
  await meta.requestDeletion(user.id);
  await pipeline.advance(2000);
  expect(await new StoreContext(pipeline.local.runtime).table.get({ pk: Item.pk, sk: Item.sk })).toBeUndefined();
});

test('a deletion erases what is held, and its status page says so', async () => {
  const user = await newUser(pipeline, [newPage().id]);
  await pipeline.send(sample('user.update', { id: user.id }));
  const [{ id: changeId, batchId }] = await api.list(`/topics/user:${user.id}/changes`);

  const { url, confirmation_code } = await (await meta.requestDeletion(user.id)).json();
  await pipeline.settle();
  expect(confirmation_code).toMatch(/^[a-z0-9]+$/);
  expect(await (await fetch(url)).text()).toMatch(new RegExp(`has been deleted.*${confirmation_code}`, 's'));
  for (const path of [`/devices/${user.device.id}`, `/changes/${changeId}`, `/batches/${batchId}`]) {
    expect((await api.request('GET', path)).status).toBe(404);
  }
  expect((await fetch(`${url}0`)).status).toBe(404);
});

test('a request from before the latest login changes nothing, and a deletion gets a page that says why', async () => {
  const user = await newUser(pipeline);
  const body = new URLSearchParams({
    signed_request: signRequest({ user_id: user.id, issued_at: 1 }, pipeline.appSecret),
  });
  const post = (path) => fetch(`${pipeline.url}/meta/${path}`, { method: 'POST', body });
  const refusal = await post('deauthorize');
  expect(`${refusal.status} ${await refusal.text()}`).toMatch(/^409.*older than/);
  const { url, confirmation_code } = await (await post('deletion')).json();
  await pipeline.settle();
  expect(await (await fetch(url)).text()).toMatch(
    new RegExp(`not deleted.*logged in again.*${confirmation_code}`, 's'),
  );
  expect(await topicsOf(user)).toHaveLength(1);
});

test.each([
  ['foreign', (user_id) => signRequest({ user_id }, 'another secret'), /^401.*not signed with the secret/],
  ['expired', (user_id) => signRequest({ user_id, expires: 1 }, pipeline.appSecret), /^401.*has expired/],
  ['unsigned', (user_id) => signRequest({ user_id, algorithm: 'none' }, pipeline.appSecret), /^401.*algorithm/],
  ['broken', () => 'abc', /^401.*not a signature and a payload/],
])('a signed_request that is %s is refused with the cause', async (_name, make, answer) => {
  const user = await newUser(pipeline);
  for (const path of ['deauthorize', 'deletion']) {
    const body = new URLSearchParams({ signed_request: make(user.id) });
    const response = await fetch(`${pipeline.url}/meta/${path}`, { method: 'POST', body });
    expect(`${response.status} ${await response.text()}`).toMatch(answer);
  }
  expect(await topicsOf(user)).toHaveLength(1);
});
