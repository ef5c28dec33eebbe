// The routes that the console needs beyond the plain lists.
import { describe, expect, onTestFinished, test } from 'vitest';
import { sample } from '../../local/testing/index.ts';
import { newPage, sharedPipeline } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 0 });
const { api } = pipeline;

const get = (path) => api.call('GET', path);

async function putRule(pattern, rule) {
  await api.call('PUT', `/rules/${pattern}`, rule);
  onTestFinished(() => api.call('DELETE', `/rules/${pattern}`));
}

/** Every page of a list, each as its items. */
async function pagesOf(path) {
  const pages = [];
  for (let cursor = ''; cursor !== null; ) {
    const { data, next } = await get(`${path}&cursor=${cursor}`);
    pages.push(data);
    cursor = next;
  }
  return pages;
}

describe("a topic's", () => {
  test('subscribers are listed with their filters, a page at a time', async () => {
    const { topic } = newPage();
    await pipeline.addDevice({ id: 'listed-a', topics: [topic], kinds: ['lead'] });
    await pipeline.addDevice({ id: 'listed-b', topics: [topic] });
    await pipeline.addDevice({ id: 'listed-elsewhere', topics: [newPage().topic] });
    const pages = await pagesOf(`/topics/${topic}/subscribers?limit=1`);
    expect(pages[0]).toHaveLength(1);
    expect(pages.flat()).toEqual([{ deviceId: 'listed-a', kinds: ['lead'] }, { deviceId: 'listed-b' }]);
  });

  test('subscribers and rule are those of the clean topic, and what is no topic is refused', async () => {
    const { id, topic } = newPage();
    const device = await pipeline.addDevice({ topics: [topic] });
    await putRule(topic, {});
    expect(await api.list(`/topics/Page:${id}/subscribers`)).toEqual([{ deviceId: device.id }]);
    expect(await get(`/topics/Page:${id}/rule`)).toEqual({ rule: { pattern: topic } });
    for (const part of ['subscribers', 'rule']) await expect(get(`/topics/${id}/${part}`)).rejects.toThrow('400');
  });

  test('rule is the narrowest that covers it', async () => {
    const { topic } = newPage();
    expect(await get(`/topics/${topic}/rule`)).toEqual({});
    for (const pattern of ['*', 'page:*', topic]) {
      await putRule(pattern, { private: true });
      expect(await get(`/topics/${topic}/rule`)).toEqual({ rule: { pattern, private: true } });
    }
    expect((await get('/topics/instagram:1/rule')).rule.pattern).toBe('*');
  });
});

describe('what was pushed', () => {
  const shownBy = ({ title, body, link }) => ({ title, body, link });

  test('is what each device got, by the rule of that time, and leaves out those that got nothing', async () => {
    const { id, topic } = newPage();
    await putRule(topic, { link: 'https://example.com/{{ id }}', templates: { de: { body: '{{ count }} neu' } } });
    const english = await pipeline.addDevice({ topics: [topic] });
    const alsoEnglish = await pipeline.addDevice({ topics: [topic], channel: 'apns', locale: 'en' });
    const german = await pipeline.addDevice({ topics: [topic], locale: 'de-CH' });
    const previewing = await pipeline.addDevice({ topics: [topic], preview: true });
    await pipeline.addDevice({ topics: [topic], kinds: ['lead'] });
    (await pipeline.addDevice({ topics: [topic] })).refuseNext('rejected');
    await pipeline.send(sample('page.comment', { id, count: 2 }));
    await putRule(topic, { templates: { default: { body: 'Later' } } });

    const path = `/batches/${english.inbox[0].batchId}/pushes`;
    const pushes = await api.list(path);
    expect(pushes).toHaveLength(3);
    for (const device of [english, alsoEnglish, german, previewing]) {
      const push = pushes.find(({ deviceIds }) => deviceIds.includes(device.id));
      expect(shownBy(push)).toEqual(shownBy(device.inbox[0]));
    }

    const idsIn = (list) => list.flatMap(({ deviceIds }) => deviceIds).sort();
    const deliveries = await pagesOf(`/batches/${english.inbox[0].batchId}/deliveries?limit=2`);
    const sent = deliveries.map((page) => page.flatMap(({ status, deviceId }) => (status === 'sent' ? deviceId : [])));
    expect((await pagesOf(`${path}?limit=2`)).map(idsIn)).toEqual(sent.map((ids) => ids.sort()));
  });

  test('holds nothing of what was written if the rule was private', async () => {
    const { id, topic } = newPage();
    await putRule(topic, { private: true, data: { words: '{{ latest[0].text }}{{ latest[0].summary }}' } });
    const device = await pipeline.addDevice({ topics: [topic] });
    await pipeline.send(sample('page.comment', { id, text: 'My secret' }));
    await putRule(topic, {});
    const pushes = await api.list(`/batches/${device.inbox[0].batchId}/pushes`);
    expect(pushes).toMatchObject([{ private: true, body: device.inbox[0].body }]);
    expect(JSON.stringify(pushes)).not.toContain('secret');
  });

  test('is empty while the batch is open, and unknown for an unknown batch', async () => {
    const { id, topic } = newPage();
    await putRule(topic, { windowSeconds: 600 });
    await pipeline.send(sample('page.comment', { id }));
    const [{ batchId }] = await api.list(`/topics/${topic}/changes`);
    expect(await get(`/batches/${batchId}/pushes`)).toEqual({ data: [], next: null });
    await expect(get('/batches/nonsense/pushes')).rejects.toThrow('404');
  });
});

describe('a test push', () => {
  async function sendTo(device) {
    const { batchId } = await api.call('POST', `/devices/${device.id}/test-push`);
    await pipeline.settle();
    return batchId;
  }

  test('reaches its device alone, through quiet hours and filters, and can be traced', async () => {
    const { topic } = newPage();
    const clock = (offsetMs) => new Date(pipeline.now() + offsetMs).toISOString().slice(11, 16);
    const quiet = { timeZone: 'UTC', quietHours: { start: clock(-3_600_000), end: clock(3_600_000) } };
    const device = await pipeline.addDevice({ topics: [topic], kinds: ['lead'], ...quiet });
    const other = await pipeline.addDevice({ topics: [topic] });
    const batchId = await sendTo(device);
    expect(device.inbox).toMatchObject([{ title: 'Test push', batchId, topic }]);
    expect(other.inbox).toEqual([]);
    expect(await api.list(`/batches/${batchId}/pushes`)).toMatchObject([
      { title: 'Test push', deviceIds: [device.id] },
    ]);
    expect(await api.list(`/topics/${topic}/changes`)).toEqual([]);
  });

  test('is tried again, and records why it failed', async () => {
    const device = await pipeline.addDevice({ topics: [newPage().topic] });
    device.refuseNext('unavailable', 'gone');
    const batchId = await sendTo(device);
    await pipeline.advance(120_000);
    expect(device.attempts).toBe(2);
    expect(await api.list(`/batches/${batchId}/deliveries`)).toMatchObject([{ deviceId: device.id, status: 'gone' }]);
  });

  test('is refused for an unknown device, and for one without a subscription', async () => {
    await expect(sendTo({ id: 'unknown' })).rejects.toThrow(/no such device.*404/);
    await expect(sendTo(await pipeline.addDevice())).rejects.toThrow(/Subscribe it to a topic first.*409/);
  });
});

describe('a preview', () => {
  const previewOf = (pattern, rule = {}) => api.call('POST', `/previews?pattern=${encodeURIComponent(pattern)}`, rule);

  test.each([
    ['*', 'Harbour Pottery · Facebook', '12 comments and 3 messages'],
    ['instagram:*', '@harbourpottery · Instagram', '12 comments and 3 messages'],
    ['WhatsApp:*', '+12025550101 · WhatsApp', '12 messages and 3 reactions'],
    ['threads:7', 'Threads', '12 comments and 3 mentions'],
    ['user:*', 'Facebook', '12 updates'],
    ['permissions:*', 'Facebook', '12 permission changes'],
    ['catalog:*', 'Catalog', '12 updates'],
  ])('for %s has the changes of that product', async (pattern, title, body) => {
    expect(await previewOf(pattern)).toMatchObject({ one: { title }, several: { title, body } });
  });

  test("for one topic has that topic's id and name, and keeps to private", async () => {
    const { id, topic } = newPage();
    await api.call('PUT', `/topics/${topic}`, { name: 'Kiln Club' });
    const { one } = await previewOf(topic, { link: 'https://example.com/{{ id }}' });
    expect(one).toMatchObject({ title: 'Kiln Club · Facebook', link: `https://example.com/${id}` });
    expect(one.body).toContain('Lovely glaze');
    expect(JSON.stringify(await previewOf(topic, { private: true }))).not.toContain('Lovely glaze');
  });

  test('without a pattern has the sample that templates are checked on', async () => {
    const { one } = await api.call('POST', '/previews', {
      templates: { default: { body: '{{ latest[0].ref.leadId }}' } },
    });
    expect(one).toMatchObject({ title: 'Harbour Pottery · Facebook', body: '900000000000005' });
  });
});

describe('a search', () => {
  const search = async (text) => (await get(`/search?q=${encodeURIComponent(text)}`)).data;

  test('finds a change, its batch and its callback by a pasted id, without reading any list', async () => {
    const { id, topic } = newPage();
    await pipeline.send(sample('page.comment', { id }));
    const [change] = await api.list(`/topics/${topic}/changes`);
    pipeline.calls.length = 0;
    expect(await search(` "${change.id.toUpperCase()}" `)).toEqual([
      { type: 'change', id: change.id, detail: change.summary },
    ]);
    expect(await search(change.batchId)).toEqual([{ type: 'batch', id: change.batchId, detail: topic }]);
    expect(await search(change.callbackId)).toEqual([{ type: 'callback', id: change.callbackId }]);
    expect(pipeline.calls.filter(({ input }) => input.IndexName === 'recent')).toEqual([]);
    expect(await search('0'.repeat(32))).toEqual([]);
  });

  test('finds a topic by its id or a part of its name, whether that is stored or came with a callback', async () => {
    const named = newPage();
    const subscribed = newPage();
    await api.call('PUT', `/topics/${named.topic}`, { name: 'Café Zoë' });
    await pipeline.addDevice({ topics: [subscribed.topic] });
    await pipeline.send(sample('whatsapp.message', { id: '520000000000077' }));
    const result = { type: 'topic', id: named.topic, detail: 'Café Zoë' };
    for (const text of ['cafe ZO', named.id, `Page:${named.id}`]) expect(await search(text)).toEqual([result]);
    expect(await search(subscribed.id)).toEqual([{ type: 'topic', id: subscribed.topic }]);
    expect(await search('2025550101')).toMatchObject([{ id: 'whatsapp_business_account:520000000000077' }]);
  });

  test('looks through so many devices a page, and finds a whole id on the first', async () => {
    for (const id of ['needle-1', 'needle-2', 'needle-3', 'hay']) await pipeline.addDevice({ id });
    const pages = await pagesOf('/search?q=NEEDLE&limit=2');
    expect(Math.max(...pages.map((page) => page.length))).toBeLessThanOrEqual(2);
    expect(
      pages
        .flat()
        .map(({ id }) => id)
        .sort(),
    ).toEqual(['needle-1', 'needle-2', 'needle-3']);
    expect((await get('/search?q=needle-1&limit=1')).data).toEqual([{ type: 'device', id: 'needle-1' }]);
  });

  test.each(['', 'q=%20', `q=${'a'.repeat(301)}`, 'q=a&cursor=nonsense'])(
    'refuses the query "%.20s"',
    async (query) => {
      await expect(get(`/search?${query}`)).rejects.toThrow('400');
    },
  );

  test('finds an unreadable callback, which is shown until it is deleted', async () => {
    await pipeline.send('not JSON');
    const [kept] = await api.list('/unreadable');
    expect(await search(kept.id)).toEqual([{ type: 'unreadable', id: kept.id, detail: kept.reason }]);
    expect(await get(`/unreadable/${kept.id}`)).toEqual(kept);
    await api.call('DELETE', `/unreadable/${kept.id}`);
    await expect(get(`/unreadable/${kept.id}`)).rejects.toThrow('404');
  });
});
