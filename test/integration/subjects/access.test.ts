// Access that is taken away ends at once, wherever a push or a token has got to.
import { describe, expect, test } from 'vitest';
import { ApiClient } from '../../../local/api-client.ts';
import { sample } from '../../../local/testing/index.ts';
import { CHECK_USER_MS } from '../../../shared/message-codes.ts';
import { newUser, ownDevice } from '../../support/meta.ts';
import { counts, newPage, refuse, sharedPipeline, subscribedTopics, WINDOW_MS } from '../../support/pipeline.ts';

const pipeline = await sharedPipeline();
const { api, meta } = pipeline;
const DAY = 86_400_000;
const mint = async (body) => new ApiClient(pipeline.url, (await api.call('POST', '/device-tokens', body)).deviceToken);
const topicsPushed = ({ inbox }) => inbox.map(({ topic }) => topic).sort();

async function comment(...pages) {
  await pipeline.send(...pages.map((page) => sample('page.comment', page)));
  await pipeline.advance(WINDOW_MS);
}

describe.each([
  ['its topic is taken away', (subject) => subject.setTopics([])],
  ['it is deleted', (subject) => subject.delete()],
])('a subject gets nothing more once %s', (_name, end) => {
  async function pair(options = {}) {
    const page = newPage();
    const leaving = await pipeline.addSubject({ topics: [page.topic], ...options });
    const staying = await pipeline.addSubject({ topics: [page.topic], ...options });
    const phones = [await leaving.addDevice(), await staying.addDevice()];
    return { page, leaving, phones };
  }

  test('of an open batch', async () => {
    const { page, leaving, phones } = await pair();
    await pipeline.send(sample('page.comment', page));
    await end(leaving);
    await pipeline.advance(WINDOW_MS);
    expect(phones.map(counts)).toEqual([[], [1]]);
  });

  test('of a page that is planned and queued', async () => {
    const { page, leaving, phones } = await pair();
    const readsPage = ({ caller, action }) => caller === 'deliver' && action === 'BatchGetItem';
    const fault = pipeline.inject(readsPage, (send) => end(leaving).then(send));
    await comment(page);
    expect([fault.times, ...phones.map(counts)]).toEqual([0, [], [1]]);
  });

  test('of a push that is held', async () => {
    const { page, leaving, phones } = await pair({
      timeZone: 'UTC',
      digest: new Date(pipeline.now() - 60_000).toISOString().slice(11, 16),
    });
    await comment(page);
    await end(leaving);
    await pipeline.advance(DAY);
    expect(phones.map(counts)).toEqual([[], [1]]);
  });

  test('of a retry', async () => {
    const { page, leaving, phones } = await pair();
    for (const phone of phones) phone.refuseNext({ status: 429, headers: { 'retry-after': '3600' } });
    await comment(page);
    await end(leaving);
    await pipeline.advance(2 * 3_600_000);
    expect(phones.map(counts)).toEqual([[], [1]]);
  });

  test('even if that request fails halfway and is never repeated', async () => {
    const { page, leaving, phones } = await pair();
    pipeline.inject(({ caller, input }) => caller === 'api' && input.Item?.ended, refuse);
    await expect(end(leaving)).rejects.toThrow('503');
    await comment(page);
    expect(phones.map(counts)).toEqual([[], [1]]);
  });
});

test('a topic goes with the subscriptions that tokens and the key made to it, and no others', async () => {
  const [byToken, byKey, other] = [1, 2, 3].map(newPage);
  const subject = await pipeline.addSubject({ topics: [byToken.topic, byKey.topic] });
  const phone = await subject.addDevice({ topics: [byKey.topic, other.topic], kinds: ['comment'] });
  await subject.client.subscribe(phone.id, byToken.topic, { kinds: ['comment'] });
  await subject.setTopics([]);
  await comment(byToken, byKey, other);
  expect([topicsPushed(phone), await subscribedTopics(pipeline, phone)]).toEqual([[other.topic], [other.topic]]);
});

test('a slow request from before a deletion leaves the devices of the next subject with that id alone', async () => {
  const page = newPage();
  const subject = await pipeline.addSubject({ topics: [page.topic] });
  let phone: Awaited<ReturnType<typeof subject.addDevice>>;
  const listsDevices = ({ input }) => input.ExpressionAttributeValues?.[':pk']?.startsWith('owner#');
  pipeline.inject(listsDevices, async (send) => {
    await subject.delete();
    await subject.setTopics([page.topic]);
    phone = await subject.addDevice();
    return send();
  });
  await subject.setTopics([page.topic, 'page:1']);
  await comment(page);
  expect(counts(phone)).toEqual([1]);
});

test('making a subject takes over the devices that tokens registered under its name', async () => {
  const [kept, lost, gained] = [1, 2, 3].map(newPage);
  const token = await mint({ subject: 'from before', topics: [kept.topic, lost.topic] });
  const phone = await ownDevice(pipeline, token, 'phone-from-before', [kept.topic, lost.topic]);
  await api.call('PUT', '/subjects/from before', { topics: [kept.topic, gained.topic] });
  await comment(kept, lost, gained);
  expect(topicsPushed(phone)).toEqual([kept.topic, gained.topic]);
  await token.call('PUT', `/devices/${phone.id}/subscriptions/${kept.topic}`);
  for (const { topic } of [lost, gained])
    await expect(token.call('PUT', `/devices/${phone.id}/subscriptions/${topic}`)).rejects.toThrow('403');
});

test.each(['only in tokens', 'meta:123'])(
  'deleting the name %s, which only tokens used, ends them and their devices',
  async (subject) => {
    const page = newPage();
    const body = { subject, topics: [page.topic] };
    const token = await mint(body);
    const old = await ownDevice(pipeline, token, `old-${page.id}`, [page.topic]);
    expect(await api.list(`/devices?subject=${subject}`)).toMatchObject([{ id: old.id }]);
    await api.call('DELETE', `/subjects/${subject}`);
    await expect(token.list('/devices')).rejects.toThrow(/subject has been deleted.*401/);
    const fresh = await ownDevice(pipeline, await mint(body), `new-${page.id}`, [page.topic]);
    await comment(page);
    expect([counts(old), counts(fresh)]).toEqual([[], [1]]);
  },
);

describe('a Facebook user', () => {
  const kindsIn = async (user) => (await user.api.list('/inbox')).map(({ kind }) => kind);

  test('has an inbox of the areas that their tasks cover, and loses a Page with its changes', async () => {
    const page = newPage();
    const user = await newUser(pipeline, [page.id], { tasks: ['MODERATE'] });
    await api.call('PATCH', `/devices/${user.device.id}`, { badge: true });
    await pipeline.send(sample('page.message', { ...page, count: 3 }));
    await comment(page);
    expect([await kindsIn(user), user.device.inbox[0].unread]).toEqual([['comment'], 1]);
    const message = (await api.list(`/topics/${page.topic}/changes`)).at(-1);
    await expect(user.api.call('POST', '/inbox/read', { topic: page.topic, upTo: message.id })).rejects.toThrow('400');
    expect(await api.call('GET', `/subjects/meta:${user.id}`)).toMatchObject({ isLogin: true, topics: user.topics });
    await expect(api.call('PUT', `/subjects/meta:${user.id}`, { topics: [] })).rejects.toThrow('come from Meta');

    meta.user(user.id).pages = [];
    await pipeline.advance(CHECK_USER_MS);
    const later = await mint({ subject: `meta:${user.id}`, inbox: true });
    expect([await kindsIn({ api: later }), (await later.call('GET', '/inbox/unread')).total]).toEqual([[], 0]);
  });

  test('still hears only the Pages that their app subscribes to', async () => {
    const [chosen, other] = [1, 2].map(newPage);
    const user = await newUser(pipeline, [chosen.id, other.id]);
    const tablet = await ownDevice(pipeline, user.api, `tablet-${user.id}`, [chosen.topic]);
    await comment(chosen, other);
    expect(topicsPushed(tablet)).toEqual([chosen.topic]);
  });

  test.each([
    ['removing the app', ({ id }) => pipeline.send(sample('permissions.revoke', { id, time: pipeline.now() }))],
    ['asking for deletion', ({ id }) => meta.requestDeletion(id).then(() => pipeline.settle())],
    ['a deletion with the key', ({ id }) => api.call('DELETE', `/subjects/meta:${id}`)],
  ])('loses their inbox by %s, and a new login starts an empty one', async (_name, end) => {
    const page = newPage();
    const user = await newUser(pipeline, [page.id]);
    await pipeline.addSubject({ topics: [page.topic] });
    await comment(page);
    await end(user);
    await expect(kindsIn(user)).rejects.toThrow('401');
    await expect(api.call('GET', `/subjects/meta:${user.id}`)).rejects.toThrow('404');
    const { deviceToken } = await api.call('POST', '/login', { accessToken: meta.userToken(user.id) });
    expect(await kindsIn({ api: new ApiClient(pipeline.url, deviceToken) })).toEqual([]);
  });

  test("has their profile's changes taken out of other inboxes by a deletion", async () => {
    const user = await newUser(pipeline);
    const watcher = await pipeline.addSubject({ topics: [`user:${user.id}`] });
    const phone = await watcher.addDevice();
    await pipeline.send(sample('user.update', { id: user.id, time: pipeline.now() }));
    await pipeline.advance(WINDOW_MS);
    expect((await watcher.unread()).total).toBe(1);
    await meta.requestDeletion(user.id);
    await pipeline.settle();
    expect([await watcher.inbox(), (await watcher.unread()).total]).toEqual([[], 0]);
    await pipeline.send(sample('user.update', { id: user.id, time: pipeline.now() }));
    await pipeline.advance(WINDOW_MS);
    expect([counts(phone), (await watcher.unread()).total]).toEqual([[1, 1], 1]);
  });
});
