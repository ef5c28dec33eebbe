// Whose a device is: deletions, a second person on one phone, and paired browsers.
import { describe, expect, test } from 'vitest';
import { ApiClient } from '../../../local/api-client.ts';
import { sample } from '../../../local/testing/index.ts';
import { counts, newPage, sharedPipeline, subscribedTopics } from '../../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 0 });
const { api } = pipeline;
const DAY = 86_400_000;
const clientOf = ({ deviceToken }) => new ApiClient(pipeline.url, deviceToken);
const mint = async (body) => clientOf(await api.call('POST', '/device-tokens', body));

function newPhone() {
  const { registration } = pipeline.local.pushServices.addDevice('fcm').on('push', (push) => inbox.push(push));
  const inbox = [];
  return { registration, inbox, path: `/devices/${registration.token}`, id: registration.token };
}

test('a device that the key has deleted comes back by a new token, and not by an earlier one', async () => {
  const body = { subject: 'careless', topics: ['page:1'] };
  const token = await mint(body);
  const { path, registration } = newPhone();
  await token.call('PUT', path, registration);
  await token.call('DELETE', path);
  await token.call('PUT', path, registration);
  await api.call('DELETE', path);
  const refusal = /deleted after this token was made.*403/;
  await expect(token.call('PUT', path, newPhone().registration)).rejects.toThrow(refusal);
  await expect(token.call('PUT', '/devices/another-id', registration)).rejects.toThrow(refusal);
  expect(await (await mint(body)).call('PUT', path, registration)).toMatchObject({ status: 'active' });
});

test('a second person on one phone gets its id, and nothing of the first', async () => {
  const [hers, his] = [1, 2].map(newPage);
  const anna = await pipeline.addSubject({ topics: [hers.topic] });
  const ben = await pipeline.addSubject({ topics: [his.topic] });
  const phone = newPhone();
  await anna.client.register(phone.id, { ...phone.registration, locale: 'de' });
  await expect(ben.client.register(phone.id, newPhone().registration)).rejects.toMatchObject({ status: 403 });
  const device = await ben.client.register(phone.id, phone.registration);
  expect([device.subject, device.locale]).toEqual([ben.id, undefined]);
  await pipeline.send(sample('page.comment', hers), sample('page.comment', his));
  expect(phone.inbox.map(({ topic }) => topic)).toEqual([his.topic]);
  await expect(anna.client.unregister(phone.id)).rejects.toMatchObject({ status: 403 });
});

test('a token without a subject finds its device at the next start, with what the new token allows', async () => {
  const [kept, lost] = [1, 2].map(newPage);
  const phone = newPhone();
  const first = await mint({ topics: [kept.topic, lost.topic] });
  await first.call('PUT', phone.path, { ...phone.registration, locale: 'de' });
  for (const { topic } of [kept, lost]) await first.call('PUT', `${phone.path}/subscriptions/${topic}`);
  const next = await mint({ topics: [kept.topic] });
  expect(await next.call('PUT', phone.path, phone.registration)).toMatchObject({ locale: 'de' });
  await pipeline.send(sample('page.comment', kept), sample('page.comment', lost));
  expect(phone.inbox.map(({ topic }) => topic)).toEqual([kept.topic]);
  await api.call('DELETE', phone.path);
  for (const token of [first, next])
    await expect(token.call('PUT', phone.path, phone.registration)).rejects.toThrow('403');
});

test('a device that the key gives to a subject keeps what it had, and stays theirs with a new push token', async () => {
  const [own, inherited] = [1, 2].map(newPage);
  const { id, registration } = await pipeline.addDevice({ topics: [own.topic], locale: 'de' });
  const subject = await pipeline.addSubject({ topics: [inherited.topic] });
  await api.call('PUT', `/devices/${id}`, { ...registration, subject: subject.id });
  const renewed = newPhone();
  expect(await api.call('PUT', `/devices/${id}`, renewed.registration)).toMatchObject({
    subject: subject.id,
    locale: 'de',
  });
  await pipeline.send(sample('page.comment', own), sample('page.comment', inherited));
  expect(counts(renewed)).toEqual([1, 1]);
});

test("a device can narrow, turn off and turn on one of its subject's topics", async () => {
  const page = newPage();
  const subject = await pipeline.addSubject({ topics: [page.topic] });
  const phone = await subject.addDevice();
  const burst = () =>
    pipeline.send(sample('page.comment', { ...page, count: 2 })).then(() => pipeline.send(sample('page.lead', page)));
  await subject.client.subscribe(phone.id, page.topic, { kinds: ['lead'] });
  await burst();
  await subject.client.unsubscribe(phone.id, page.topic);
  await subject.setTopics([page.topic, 'page:1']);
  await subject.client.register(phone.id, phone.registration);
  await burst();
  expect([counts(phone), await subscribedTopics(pipeline, phone)]).toEqual([[1], ['page:1']]);
  await subject.client.subscribe(phone.id, page.topic);
  await burst();
  expect(counts(phone)).toEqual([1, 2, 1]);
  await subject.client.unregister(phone.id);
  expect(await api.list(`/topics/${page.topic}/subscribers`)).toEqual([]);
});

describe('a paired browser', () => {
  async function pair(link, phone = newPhone()) {
    const code = (await api.call('POST', '/pairings', link)).url.split('#')[1];
    const { deviceId, secret } = await api.call('POST', '/pairings/redeem', { code, device: phone.registration });
    const signIn = async () => clientOf(await api.call('POST', '/pairings/tokens', { deviceId, secret }));
    return { phone, deviceId, signIn, path: `/devices/${deviceId}` };
  }

  test('of a plain link may renew itself, and nothing else', async () => {
    const page = newPage();
    const { signIn, path, deviceId } = await pair({ topics: [page.topic] });
    const own = await signIn();
    const renewed = newPhone();
    await own.call('PUT', path, renewed.registration);
    await pipeline.send(sample('page.comment', page));
    expect(renewed.inbox.filter(({ latest }) => latest).length).toBe(1);
    for (const request of [
      ['GET', '/inbox'],
      ['PUT', `${path}/subscriptions/page:1`],
      ['PUT', '/devices/other', renewed.registration],
    ])
      await expect(own.call(...request)).rejects.toThrow('403');
    expect((await pair({ topics: ['page:1'] }, renewed)).deviceId).toBe(deviceId);
  });

  test("stays signed in while it is used, and reaches none of its subject's other devices", async () => {
    const subject = await pipeline.addSubject({ topics: [newPage().topic] });
    const other = await subject.addDevice();
    const { signIn, deviceId } = await pair({ subject: subject.id, inbox: true });
    for (const _ of [1, 2]) await pipeline.advance(170 * DAY).then(signIn);
    const own = await signIn();
    expect(await own.list('/devices')).toMatchObject([{ id: deviceId, badge: true }]);
    await expect(own.call('DELETE', `/devices/${other.id}`)).rejects.toThrow('403');
    await pipeline.advance(181 * DAY);
    await expect(signIn()).rejects.toThrow(/too long.*401/);
  });

  test('loses its tokens at once when it is deleted, and its own subject goes with it', async () => {
    const [first, second] = [1, 2].map(newPage);
    const { phone } = await pair({ topics: [first.topic], inbox: true });
    const { signIn, deviceId, path } = await pair({ topics: [second.topic], inbox: true }, phone);
    const own = await signIn();
    expect((await own.call('GET', '/me')).topics).toEqual([first.topic, second.topic]);
    await api.call('DELETE', path);
    await expect(own.list('/inbox')).rejects.toThrow('401');
    await expect(signIn()).rejects.toThrow('401');
    await expect(api.call('GET', `/subjects/${deviceId}`)).rejects.toThrow('404');
  });

  test('keeps the topics of plain links and of links with an inbox, and reads only the latter', async () => {
    const topics = [1, 2, 3].map(() => newPage().topic);
    const { phone } = await pair({ topics: [topics[0]] });
    await pair({ topics: [topics[1]], inbox: true }, phone);
    const { deviceId, signIn } = await pair({ topics: [topics[2]] }, phone);
    expect((await subscribedTopics(pipeline, { id: deviceId })).sort()).toEqual(topics);
    expect((await (await signIn()).call('GET', '/me')).topics).toEqual([topics[1]]);
  });

  test('does not hand its inbox to a browser that has only its endpoint', async () => {
    const [hers, his] = [1, 2].map(() => pipeline.local.pushServices.addDevice('webpush').registration);
    await pair({ topics: ['page:1'], inbox: true }, { registration: hers });
    const registration = { ...his, subscription: { ...his.subscription, endpoint: hers.subscription.endpoint } };
    const { signIn } = await pair({ topics: ['page:2'] }, { registration });
    await expect((await signIn()).list('/inbox')).rejects.toThrow('403');
  });

  test('is refused with a wrong secret', async () => {
    const { deviceId } = await pair({ topics: ['page:1'], inbox: true });
    await expect(api.call('POST', '/pairings/tokens', { deviceId, secret: 'guess' })).rejects.toThrow('401');
  });
});
