import { expect, test } from 'vitest';
import { ApiClient } from '../../../local/api-client.ts';
import { sample } from '../../../local/testing/index.ts';
import { INBOX_DAYS } from '../../../shared/wiring.ts';
import { loseReply, newPage, sharedPipeline, WINDOW_MS } from '../../support/pipeline.ts';

const pipeline = await sharedPipeline();
const { api } = pipeline;
const DAY = 86_400_000;
const summaries = (items) => items.map(({ summary }) => summary);
const say = (page, text, count = 1) => pipeline.send(sample('page.message', { ...page, text, count }));
const close = () => pipeline.advance(WINDOW_MS);

async function newReader(pageCount = 1) {
  const pages = Array.from({ length: pageCount }, newPage);
  return { pages, page: pages[0], subject: await pipeline.addSubject({ topics: pages.map(({ topic }) => topic) }) };
}

test('changes are in the order of their arrival across topics and windows, at any page size', async () => {
  const { pages, subject } = await newReader(3);
  await api.call('PUT', `/rules/${pages[2].topic}`, { windowSeconds: 0 });
  const texts = Array.from({ length: 14 }, (_, at) => `Number ${at}`);
  for (const [at, text] of texts.entries()) {
    await say(pages[at % 3], text);
    if (at % 7 === 6) await close();
  }
  for (const limit of [1, 3, 100])
    expect(summaries(await Array.fromAsync(subject.client.inboxItems({ limit })))).toEqual(texts.toReversed());
});

test('a mark inside a batch counts exactly, and an urgent change that overtook the batch is older', async () => {
  const { page, subject } = await newReader();
  await api.call('PUT', `/rules/${page.topic}`, { urgentKinds: ['lead'] });
  await say(page, 'One of many', 150);
  await pipeline.send(sample('page.own-comment', page), sample('page.lead', page));
  await pipeline.send(sample('page.comment', page));
  await close();
  const items = await subject.inbox();
  expect([items.length, items[0].kind, items.at(-1).kind]).toEqual([152, 'comment', 'lead']);
  expect(await subject.markRead({ topic: page.topic, upTo: items[40].id })).toEqual({
    total: 40,
    topics: { [page.topic]: 40 },
  });
  expect((await subject.inbox()).map(({ unread }) => unread)).toEqual(items.map((_item, at) => at < 40));
});

test('a topic that is given again starts empty, and another reader keeps theirs', async () => {
  const { page, subject } = await newReader();
  const other = await pipeline.addSubject({ topics: [page.topic] });
  await say(page, 'Before').then(close);
  await subject.setTopics([]);
  await subject.setTopics([page.topic]);
  await say(page, 'After').then(close);
  expect([summaries(await subject.inbox()), summaries(await other.inbox())]).toEqual([['After'], ['After', 'Before']]);
});

test.each(['fcm', 'apns', 'webpush'])(
  'a push by %s has the unread total, if its device wants a badge',
  async (channel) => {
    const { pages, subject } = await newReader(2);
    const phone = await subject.addDevice({ channel, badge: true });
    const plain = await subject.addDevice({ channel });
    for (const page of pages) await say(page, 'Hello', 2).then(close);
    const own = channel === 'webpush' ? undefined : 4;
    expect([phone.inbox[0].unread, phone.inbox[1].unread, phone.inbox[1].badge]).toEqual([2, 4, own]);
    expect([plain.inbox[1].unread, plain.inbox[1].badge]).toEqual([undefined, undefined]);
  },
);

test('a batch counts once though the reply to its line is lost', async () => {
  const { page, subject } = await newReader();
  const fault = pipeline.inject(
    ({ caller, input }) => caller === 'fanout' && input.Key?.sk === '!' && input.UpdateExpression,
    loseReply,
  );
  await say(page, 'Once').then(close).then(close);
  expect([fault.times, (await subject.unread()).total, summaries(await subject.inbox())]).toEqual([0, 1, ['Once']]);
});

test('a private rule hides what came under it for good, and what came before it while it lasts', async () => {
  const { page, subject } = await newReader();
  await say(page, 'Earlier').then(close);
  await api.call('PUT', `/rules/${page.topic}`, { private: true });
  await say(page, 'Secret').then(close);
  expect(JSON.stringify(await subject.inbox())).not.toMatch(/Earlier|Secret/);
  await api.call('DELETE', `/rules/${page.topic}`);
  expect(summaries(await subject.inbox())).toEqual([expect.not.stringContaining('Secret'), 'Earlier']);
});

test('a token with topics of its own sees and marks only those', async () => {
  const { pages, subject } = await newReader(2);
  for (const page of pages) await say(page, page.topic).then(close);
  const body = { subject: subject.id, inbox: true, topics: [pages[0].topic, 'page:1'] };
  const { deviceToken, topics } = await api.call('POST', '/device-tokens', body);
  const narrow = new ApiClient(pipeline.url, deviceToken);
  expect([topics, summaries(await narrow.list('/inbox'))]).toEqual([[pages[0].topic], [pages[0].topic]]);
  await narrow.call('POST', '/inbox/read');
  expect((await subject.unread()).topics).toEqual({ [pages[0].topic]: 0, [pages[1].topic]: 1 });
});

test("a cursor is refused if it is forged, another subject's, another filter's or another list's", async () => {
  const { page, subject } = await newReader();
  const other = await pipeline.addSubject({ topics: [page.topic] });
  await say(page, 'Hello', 3).then(close);
  const { next } = await subject.client.inbox({ limit: 1 });
  const [place, signature] = JSON.parse(Buffer.from(next, 'base64url'));
  const forged = Buffer.from(JSON.stringify([place.with(2, 1), signature])).toString('base64url');
  for (const [{ client }, query] of [
    [subject, { cursor: forged }],
    [other, { cursor: next }],
    [subject, { cursor: next, topic: page.topic }],
    [subject, { cursor: (await api.call('GET', '/changes?limit=1')).next }],
  ])
    await expect(client.inbox(query)).rejects.toMatchObject({ status: 400, problems: [{ field: 'cursor' }] });
});

test('an upTo that is not in the topic marks nothing, and is refused in the same words whatever it is', async () => {
  const { pages, subject } = await newReader(2);
  const foreign = newPage();
  for (const page of [...pages, foreign]) await say(page, 'Hello').then(close);
  const [theirs, otherTopic] = await api.list('/changes', 2);
  for (const upTo of [theirs.id, otherTopic.id, 'unknown'])
    await expect(subject.markRead({ topic: pages[0].topic, upTo })).rejects.toThrow(
      /^upTo: must be the id of one of this topic's/,
    );
  await expect(subject.markRead({ upTo: otherTopic.id })).rejects.toThrow('topic: must be given with upTo');
  await expect(subject.markRead({ topic: foreign.topic })).rejects.toMatchObject({ status: 403 });
  expect((await subject.unread()).total).toBe(2);
});

test('a change leaves the list and the total together', async () => {
  const { page, subject } = await newReader();
  await say(page, 'Old').then(close);
  const [old] = await subject.inbox();
  await pipeline.advance((INBOX_DAYS - 2) * DAY);
  await say(page, 'New').then(close);
  expect([summaries(await subject.inbox()), (await subject.unread()).total]).toEqual([['New', 'Old'], 2]);
  await pipeline.advance(2 * DAY);
  expect([summaries(await subject.inbox()), (await subject.unread()).total]).toEqual([['New'], 1]);
  await expect(subject.markRead({ topic: page.topic, upTo: old.id })).rejects.toThrow(`${INBOX_DAYS} days`);
});

test('a topic costs no more requests than before once its last subject has gone', async () => {
  const page = newPage();
  await pipeline.addDevice({ topics: [page.topic] });
  async function requestsOfLedger() {
    pipeline.calls.length = 0;
    await say(page, 'Hello').then(close);
    return pipeline.calls.filter(({ input }) => input.Key?.sk === '!' || input.Item?.pk.startsWith('lines#')).length;
  }
  const subject = await pipeline.addSubject({ topics: [page.topic] });
  expect([await requestsOfLedger(), await requestsOfLedger()]).toEqual([2, 3]);
  await subject.delete();
  expect(await requestsOfLedger()).toBe(0);
});
