import { expect, test } from 'vitest';
import { SAMPLE_IDS, sample } from '../../local/testing/index.ts';
import { CHECK_USER_MS } from '../../shared/message-codes.ts';
import { newUser } from '../support/meta.ts';
import { newPage, sharedPipeline } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 0 });
const { api, meta } = pipeline;
const setName = (topic, name) => api.call('PUT', `/topics/${topic}`, { name });
const titles = (device) => device.inbox.map(({ title }) => title);

async function shownAs(topic) {
  const [change] = await api.list(`/topics/${topic}/changes`);
  return [
    (await api.call('GET', `/topics/${topic}`)).name,
    (await api.call('GET', '/topics')).topics.find((one) => one.topic === topic).name,
    change.topicName,
    (await api.call('GET', `/changes/${change.id}`)).topicName,
  ];
}

test('a name is in titles and lists until it is taken away', async () => {
  const page = newPage();
  const device = await pipeline.addDevice({ topics: [page.topic] });
  const named = { topic: page.topic, name: 'Pots <b> & {{ co }}', namedBy: 'user' };
  expect(await setName(page.topic, ` ${named.name} `)).toEqual(named);
  for (const name of ['page.comment', 'page.message']) await pipeline.send(sample(name, page));
  expect(await shownAs(page.topic)).toEqual(Array(4).fill(named.name));
  expect(await api.list('/topic-names')).toEqual([named]);

  expect(await setName(page.topic, null)).toEqual({ topic: page.topic });
  await pipeline.send(sample('page.comment', page));
  expect(titles(device)).toEqual([`${named.name} · Facebook`, `${named.name} · Messenger`, 'Facebook Page']);
  expect(await api.list('/topic-names')).toEqual([]);
});

test.each([[undefined], [''], ['  '], [7], ['a\nb'], ['\ud800'], ['x'.repeat(81)]])(
  'the name %j is refused',
  async (name) => {
    await expect(setName('page:1', name)).rejects.toThrow(/^name: must/);
  },
);

test("a login gives its Pages' names and follows them, but the user's own name wins", async () => {
  const page = newPage();
  meta.objects.set(page.id, { name: 'Kiln' });
  const { device } = await newUser(pipeline, [page.id]);
  await pipeline.send(sample('page.comment', page));
  await setName(page.topic, 'Mine');
  meta.objects.set(page.id, { name: 'Kiln & Co' });
  await pipeline.advance(CHECK_USER_MS + 2000);
  await pipeline.send(sample('page.comment', page));
  expect(titles(device)).toEqual(['Kiln · Facebook', 'Mine · Facebook']);
  expect(await setName(page.topic, null)).toMatchObject({ name: 'Kiln & Co', namedBy: 'meta' });
});

test('a token gives the names of the accounts that it reaches, and is stored even if Meta gives none', async () => {
  const topics = [
    `page:${SAMPLE_IDS.page}`,
    `whatsapp_business_account:${SAMPLE_IDS.whatsapp_business_account}`,
    'page:5',
  ];
  const tokens = [meta.tokenFor(topics[0]), meta.tokenFor(topics[1]), meta.userToken()];
  for (const [at, topic] of topics.entries())
    await api.call('PUT', `/topics/${topic}/token`, { accessToken: tokens[at] });
  const named = await Promise.all(
    [...topics, `instagram:${SAMPLE_IDS.instagram}`].map((topic) => api.call('GET', `/topics/${topic}`)),
  );
  expect(named.map(({ name }) => name)).toEqual(['Harbour Pottery', 'Harbour Pottery', undefined, '@harbour.pottery']);
});

test('a WhatsApp account is called by its number, also where a callback has none, at no request', async () => {
  const { id } = newPage();
  const topic = `whatsapp_business_account:${id}`;
  const device = await pipeline.addDevice({ topics: [topic] });
  for (const name of ['whatsapp.template', 'whatsapp.message', 'whatsapp.template'])
    await pipeline.send(sample(name, { id }));
  expect(titles(device)).toEqual(['WhatsApp', '+12025550101 · WhatsApp', '+12025550101 · WhatsApp']);
  expect(pipeline.calls.filter(({ input }) => (input.Key ?? input.Item)?.pk?.startsWith('name#'))).toEqual([]);
  expect(await shownAs(topic)).toEqual(Array(4).fill('+12025550101'));
});

test("a Page's own reply is not pushed, and tells its name", async () => {
  const page = newPage();
  const device = await pipeline.addDevice({ topics: [page.topic] });
  for (const name of ['page.own-comment', 'page.comment']) await pipeline.send(sample(name, page));
  expect(titles(device)).toEqual(['Harbour Pottery · Facebook']);
});

test('pairing shows the name, welcomes with it, and turns the preview on', async () => {
  const page = newPage();
  await setName(page.topic, 'Kiln');
  const [, code] = (await api.call('POST', '/pairings', { topics: [page.topic] })).url.split('#');
  expect((await api.call('POST', '/pairings/check', { code })).names).toEqual({ [page.topic]: 'Kiln' });
  const browser = pipeline.local.pushServices.addDevice('webpush');
  const bodies = [];
  browser.on('push', ({ body }) => bodies.push(body));
  await api.call('POST', '/pairings/redeem', { code, device: browser.registration });
  await pipeline.settle();
  await pipeline.send(sample('page.comment', { ...page, count: 2, text: 'Hi' }));
  expect(bodies).toEqual(['This device now hears of Kiln.', '2 comments · Orla Venn commented: Hi']);
});
