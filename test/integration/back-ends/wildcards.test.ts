import { afterEach, expect, test } from 'vitest';
import { sample } from '../../../local/testing/index.ts';
import { Listeners } from '../../../shared/store/audiences/listeners.ts';
import { Subscriptions } from '../../../shared/store/audiences/subscriptions.ts';
import { StoreContext } from '../../../shared/store/context.ts';
import { ends, pipelineInFolder } from '../../support/cli.ts';
import { counts, newPage, rawRequests, subscribedTopics, WINDOW_MS } from '../../support/pipeline.ts';

const { pipeline, run } = await pipelineInFolder();
const { api } = pipeline;
afterEach(async () => {
  for (const { id } of await api.list('/devices')) await api.call('DELETE', `/devices/${id}`);
});

const subscribe = ({ id }, topic, filter = {}) =>
  api.call('PUT', `/devices/${id}/subscriptions/${encodeURIComponent(topic)}`, filter);

test('a wildcard hears accounts that nobody has named, from the batch that is open on', async () => {
  const page = newPage();
  await pipeline.send(sample('page.comment', page), sample('whatsapp.message'));
  const devices = await Promise.all(
    ['*', ' Page:* ', 'instagram:*'].map((topic) => pipeline.addDevice({ topics: [topic] })),
  );
  await pipeline.advance(WINDOW_MS);
  expect(devices.map(({ inbox }) => inbox.length)).toEqual([2, 1, 0]);
  expect([devices[1].inbox[0].topic, await subscribedTopics(pipeline, devices[1])]).toEqual([page.topic, ['page:*']]);
});

test('a device that matches in several ways gets one push with all that any of them wants, on a retry too', async () => {
  const page = newPage();
  const device = await pipeline.addDevice({ topics: ['*'], kinds: ['message'] });
  await subscribe(device, 'page:*', { kinds: ['message', 'lead'] });
  await subscribe(device, page.topic, { kinds: ['comment'] });
  device.refuseNext('unavailable');
  await pipeline.send(...['message', 'comment', 'post'].map((kind) => sample(`page.${kind}`, page)));
  await pipeline.advance(WINDOW_MS + 10_000);
  expect([counts(device), device.attempts]).toEqual([[2], 2]);
});

test('ending a wildcard ends its retries, and quiet hours hold its pushes for a summary', async () => {
  const until = new Date(pipeline.now() + 2 * WINDOW_MS).toISOString().slice(11, 16);
  const since = new Date(pipeline.now() - WINDOW_MS).toISOString().slice(11, 16);
  const sleeper = await pipeline.addDevice({
    topics: ['*'],
    timeZone: 'UTC',
    quietHours: { start: since, end: until },
  });
  const leaver = await pipeline.addDevice({ topics: ['page:*'] });
  leaver.refuseNext({ status: 503, headers: { 'retry-after': '300' } });
  await pipeline.send(sample('page.comment', { ...newPage(), count: 3 }));
  await pipeline.advance(WINDOW_MS);
  expect(await run(`devices remove ${leaver.id} page:*`)).toMatchObject(ends(0, /not subscribed to page:\* any more/));
  expect(counts(sleeper)).toEqual([]);
  await pipeline.advance(WINDOW_MS + 60_000);
  expect([counts(sleeper), counts(leaver)]).toEqual([[3], []]);
});

test("the doctor's callback reaches no wildcard, and the doctor finds no fault with one", async () => {
  const device = await pipeline.addDevice({ topics: ['*', 'page:*'] });
  expect(await run('doctor --live')).toMatchObject(ends(0, /ok +Pipeline.*ok +Spellings/s));
  expect(device.attempts).toBe(0);
});

test('neither a device token nor a subject can have one', async () => {
  const anna = await pipeline.addSubject({ topics: ['page:1'] });
  const { id } = await anna.addDevice();
  for (const topic of ['*', 'page:*']) {
    const response = await rawRequests(pipeline)(
      'PUT',
      `/v1/devices/${id}/subscriptions/${topic}`,
      '{}',
      await anna.token(),
    );
    expect(await response.json()).toMatchObject({ status: 403, detail: expect.stringContaining('Only the API key') });
    await expect(anna.setTopics([topic])).rejects.toThrow('400');
  }
  await expect(subscribe({ id }, '**')).rejects.toThrow('page:* or *');
});

test("a test push names one of the device's real topics, if it has any", async () => {
  const pages = Array.from({ length: 8 }, newPage);
  for (const { topic } of pages) {
    const device = await pipeline.addDevice({ topics: ['*', 'page:*', topic] });
    await api.call('POST', `/devices/${device.id}/test-push`);
    expect(await device.nextPush()).toMatchObject({ topic });
  }
});

test('pages of several lists have each device once, with all its subscriptions, whatever their size', async () => {
  const context = new StoreContext(pipeline.local.runtime);
  const lists = { 'shop:1': 'abcdefgh', 'shop:*': 'bhijk', '*': 'akz' };
  for (const [topic, ids] of Object.entries(lists))
    for (const id of ids) await new Subscriptions(context).put(id, { topic });
  for (const limit of [1, 2, 3, 5, 50]) {
    let read = '';
    let cursor: string;
    do {
      const { items, next } = await new Listeners(context).pageOf(
        'shop:1',
        Promise.resolve(new Set(['*', 'shop:*'])),
        limit,
        cursor,
      );
      expect(items.length).toBeLessThanOrEqual(limit);
      read += items.map(({ deviceId, interests }) => deviceId.repeat(interests.length)).join('');
      cursor = next;
    } while (cursor);
    expect(read).toBe('aabbcdefghhijkkz');
  }
});
