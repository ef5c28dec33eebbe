import { expect, test } from 'vitest';
import { sample } from '../../../local/testing/index.ts';
import { counts, newPage, sharedPipeline } from '../../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 0 });
const { api } = pipeline;
const HOUR = 3_600_000;
const timeZone = 'Europe/Berlin';
const night = { timeZone, quietHours: { start: '22:00', end: '07:00' } };
const clock = new Intl.DateTimeFormat('en-GB', { timeZone, weekday: 'short', hour: 'numeric', minute: 'numeric' });
const timesOf = ({ inbox }) =>
  inbox.map(({ receivedAt, count }) => `${clock.format(receivedAt).replace(',', '')} ${count}`);

/** Moves on to 23:00 in Berlin, on the next Friday before summer time starts. */
async function toFridayNight() {
  const year = new Date(pipeline.now()).getUTCFullYear() + 1;
  const lastSunday = 31 - new Date(Date.UTC(year, 2, 31)).getUTCDay();
  await pipeline.advance(Date.UTC(year, 2, lastSunday - 2, 22) - pipeline.now());
}

async function newSubject(preferences) {
  await toFridayNight();
  const page = newPage();
  const subject = await pipeline.addSubject({ topics: [page.topic], ...preferences });
  const send = (name = 'page.comment') => pipeline.send(sample(name, page));
  return { page, subject, phone: await subject.addDevice(), send };
}

test("a subject's weekend is quiet on all its devices, but for urgent kinds and a device with its own hours", async () => {
  const quietHours = [night.quietHours, { days: ['Sunday', 'sat'] }];
  const { page, subject, phone, send } = await newSubject({ timeZone, quietHours });
  const tablet = await subject.addDevice(night);
  await api.call('PUT', `/rules/${page.topic}`, { urgentKinds: ['lead'] });
  await send();
  await pipeline.advance(13 * HOUR);
  await send();
  await send('page.lead');
  await pipeline.advance(48 * HOUR);
  expect(timesOf(phone)).toEqual(['Sat 12:00 1', 'Mon 07:00 2']);
  expect(timesOf(tablet)).toEqual(['Sat 07:00 1', 'Sat 12:00 1', 'Sat 12:00 1']);
});

test('a digest keeps to the local clock when summer time starts, and a day without changes has none', async () => {
  const { phone, send } = await newSubject({ timeZone, digest: '8:00' });
  for (const hours of [10, 10, 72]) {
    await send();
    await pipeline.advance(hours * HOUR);
  }
  expect(timesOf(phone)).toEqual(['Sat 08:00 1', 'Sun 08:00 2']);
});

test.each([
  ['removing quiet hours', night, { quietHours: null }, 'Fri 23:00 2'],
  ['ending them now', night, { quietHours: { start: '22:00', end: '23:00' } }, 'Fri 23:00 2'],
  ['shortening them', night, { quietHours: { start: '22:00', end: '1:00' } }, 'Sat 01:00 2'],
  ['lengthening them', night, { quietHours: { start: '22:00', end: '9:00' } }, 'Sat 09:00 2'],
  ['a journey', night, { timeZone: 'Asia/Tokyo' }, 'Fri 23:00 2'],
  ['removing a digest', { timeZone, digest: '18:00' }, { digest: null }, 'Fri 23:00 2'],
])('%s moves what is held, for a device and for a subject', async (_name, before, changes, expected) => {
  const { page, subject, phone, send } = await newSubject(before);
  const loner = await pipeline.addDevice({ topics: [page.topic], ...before });
  const unchanged = await pipeline.addDevice({ topics: [page.topic], ...before });
  await send().then(() => send());
  await subject.client.updateMe(changes);
  await api.call('PATCH', `/devices/${loner.id}`, changes);
  await pipeline.settle();
  await pipeline.advance(24 * HOUR);
  expect([timesOf(phone), timesOf(loner), counts(unchanged)]).toEqual([[expected], [expected], [2]]);
  const [{ batchId }] = await api.list(`/topics/${page.topic}/changes`);
  const summaryId = loner.inbox[0].batchId;
  expect(await api.list(`/batches/${batchId}/deliveries`)).toContainEqual({
    deviceId: loner.id,
    status: 'held',
    summaryId,
  });
});

test.each([
  [null, 'Sat 02:00 1'],
  [{ start: '23:30', end: '3:00' }, 'Sat 03:00 1'],
])(
  'a digest that waits for quiet hours comes when they end by %j, and not a day later',
  async (quietHours, expected) => {
    const { subject, phone, send } = await newSubject({
      timeZone,
      digest: '1:00',
      quietHours: { start: '23:30', end: '7:00' },
    });
    await send();
    await pipeline.advance(3 * HOUR);
    await subject.client.updateMe({ quietHours });
    await pipeline.settle();
    await pipeline.advance(30 * HOUR);
    expect(timesOf(phone)).toEqual([expected]);
  },
);

test("a subject's kinds leave alone the quiet ones that a subscription asks for", async () => {
  const { page, subject, phone, send } = await newSubject({ kinds: ['lead'] });
  await subject.client.subscribe(phone.id, page.topic, { kinds: ['*'] });
  await send().then(() => send('page.own-comment'));
  expect(phone.inbox.map(({ latest }) => latest.kind)).toEqual(['echo']);
});

test('a kind that is turned off is not pushed, not even from what is held, and stays in the inbox', async () => {
  const { page, subject, phone, send } = await newSubject(night);
  await send().then(() => send('page.lead'));
  await subject.client.updateMe({ kinds: ['lead'] });
  await pipeline.advance(9 * HOUR);
  await send();
  expect([phone.inbox.map(({ body }) => body), (await subject.unread()).total]).toEqual([['New lead'], 3]);
  const [{ batchId }] = await api.list(`/topics/${page.topic}/changes`);
  expect(await api.call('GET', `/batches/${batchId}`)).toMatchObject({
    status: 'done',
    filtered: 1,
    deliveries: { failed: 0 },
  });
});

test.each([
  [{ digest: '8:00' }, 'timeZone: must be given with digest'],
  [{ timeZone, digest: '8' }, 'digest: must be a time'],
  [{ timeZone, quietHours: { days: ['someday'] } }, 'quietHours.days.0: must name a weekday'],
  [{ timeZone, quietHours: { start: '22:00', days: ['mon'] } }, 'quietHours.end: is required'],
  [{ timeZone, quietHours: [night.quietHours, { start: '9', end: '10:00' }] }, 'quietHours.1.start: must be a time'],
  [{ timeZone, quietHours: [night.quietHours, { start: '7:00', end: '22:00' }] }, 'quietHours: must leave some time'],
  [{ timeZone, quietHours: [] }, 'quietHours: must not be empty'],
  [{ timeZone, quietHours: 'always' }, 'quietHours: '],
  [{ kinds: ['echo'] }, 'kinds.0: must be one of'],
  [{ kinds: ['comments'] }, 'kinds.0: must be one of'],
])('%j is refused, naming the field', async (preferences, problem) => {
  await expect(pipeline.addSubject(preferences)).rejects.toThrow(problem);
});
