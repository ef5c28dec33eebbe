import { expect, test } from 'vitest';
import { sample } from '../../local/testing/index.ts';
import { counts, loseReply, newPage, sharedPipeline } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 0 });
const { api } = pipeline;
const HOUR = 3_600_000;
const night = { timeZone: 'Europe/Berlin', quietHours: { start: '22:00', end: '07:00' } };

/** Moves on to 23:00 in Berlin, on the next Saturday before summer time starts. That night is an hour short. */
async function toShortNight() {
  const year = new Date(pipeline.now()).getUTCFullYear() + 1;
  const lastSunday = 31 - new Date(Date.UTC(year, 2, 31)).getUTCDay();
  await pipeline.advance(Date.UTC(year, 2, lastSunday - 1, 22) - pipeline.now());
}

test('a night becomes one summary per topic at 07:00, across a change to summer time', async () => {
  await toShortNight();
  const shop = newPage();
  const blog = newPage();
  await api.call('PUT', `/rules/${shop.topic}`, { urgentKinds: ['lead'] });
  const topics = [shop.topic, blog.topic];
  const sleeper = await pipeline.addDevice({ topics, ...night, channel: 'apns' });
  const picky = await pipeline.addDevice({ topics, ...night, kinds: ['message'] });
  const leaver = await pipeline.addDevice({ topics: [blog.topic], ...night });
  const awake = await pipeline.addDevice({ topics });

  await pipeline.send(
    sample('page.comment', { ...shop, count: 12 }),
    sample('page.message', { ...blog, text: 'Still up?' }),
  );
  await pipeline.advance(4 * HOUR);
  await pipeline.send(sample('page.message', { ...shop, count: 3 }));
  await pipeline.send(sample('page.lead', shop));
  await api.call('DELETE', `/devices/${leaver.id}/subscriptions/${blog.topic}`);
  await pipeline.advance(3 * HOUR - 120_000);
  expect([sleeper.inbox.map(({ body }) => body), awake.inbox.length]).toEqual([['New lead'], 4]);

  await pipeline.advance(180_000);
  expect(sleeper.inbox.map(({ body }) => body).sort()).toEqual(['12 comments and 3 messages', 'New lead', 'Still up?']);
  expect([counts(picky).sort(), counts(leaver), awake.inbox.length]).toEqual([[1, 3], [], 4]);

  const { batchId } = awake.inbox.find(({ count }) => count === 12);
  const summaryId = sleeper.inbox.find(({ count }) => count === 15).batchId;
  expect(await api.call('GET', `/batches/${batchId}`)).toMatchObject({
    status: 'done',
    deliveries: { sent: 1, held: 1, pending: 0 },
  });
  expect(await api.list(`/batches/${batchId}/deliveries`)).toContainEqual({
    deviceId: sleeper.id,
    status: 'held',
    summaryId,
  });
  expect(await api.call('GET', `/batches/${summaryId}`)).toMatchObject({ status: 'done', deliveries: { sent: 2 } });
});

test('a batch that is held twice, after a fault, counts once in the summary', async () => {
  await toShortNight();
  const page = newPage();
  const device = await pipeline.addDevice({ topics: [page.topic], ...night });
  const fault = pipeline.inject(({ input }) => input.Item?.pk.startsWith('held#'), loseReply);
  await pipeline.send(sample('page.comment', { ...page, count: 2 }));
  await pipeline.advance(8 * HOUR);
  expect([fault.times, counts(device)]).toEqual([0, [2]]);
});

test('preferences outlast a new token, and can be changed and removed', async () => {
  const { id } = await pipeline.addDevice({ ...night, locale: 'de_de' });
  expect(await api.call('PUT', `/devices/${id}`, { channel: 'fcm', token: 'new' })).toMatchObject({
    ...night,
    locale: 'de-DE',
  });
  const changed = await api.call('PATCH', `/devices/${id}`, { quietHours: null, locale: 'fr' });
  expect([changed.quietHours, changed.locale, changed.timeZone]).toEqual([undefined, 'fr', 'Europe/Berlin']);
});

test.each([
  [{ timeZone: 'Berlin' }, 'timeZone: must be a time zone'],
  [{ locale: 'German!' }, 'locale: must be a locale'],
  [{ quietHours: night.quietHours }, 'timeZone: must be given with quietHours'],
  [{ ...night, quietHours: { start: '10', end: '07:00' } }, 'quietHours.start: must be a time'],
  [{ ...night, quietHours: { start: '07:00', end: '07:00' } }, 'quietHours: must end at another time'],
])('%j is refused, naming the field', async (preferences, problem) => {
  await expect(api.call('PUT', '/devices/a', { channel: 'fcm', token: 't', ...preferences })).rejects.toThrow(problem);
});
