import { expect, test } from 'vitest';
import { sample } from '../../local/testing/index.ts';
import { counts, loseReply, newPage, refuse, resend, sharedPipeline, WINDOW_MS } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ maxChanges: 50 });
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

async function subscribed(options = {}) {
  const page = newPage();
  return { page, device: await pipeline.addDevice({ topics: [page.topic], ...options }) };
}

test('a burst becomes one push when the window ends, and not before', async () => {
  const { page, device } = await subscribed();
  const burst = [sample('page.comment', { ...page, count: 12 }), sample('page.message', { ...page, count: 3 })];
  await pipeline.send(...burst, ...burst);
  await pipeline.advance(WINDOW_MS - 60_000);
  expect(device.inbox).toEqual([]);
  await pipeline.advance(60_000);
  expect(device.inbox).toMatchObject([
    { topic: page.topic, count: 15, title: 'Facebook Page', body: '12 comments and 3 messages' },
  ]);
  expect(await pipeline.api.call('GET', `/batches/${device.inbox[0].batchId}`)).toMatchObject({
    topic: page.topic,
    count: 15,
    status: 'done',
    deliveries: { sent: 1, gone: 0, failed: 0, pending: 0 },
  });
});

test("a batch that fills goes at once, and its window's end then pushes nothing", async () => {
  const { page, device } = await subscribed();
  await pipeline.send(sample('page.comment', { ...page, count: 30 }));
  await pipeline.send(sample('page.comment', { ...page, count: 30 }));
  expect(counts(device)).toEqual([60]);
  pipeline.calls.length = 0;
  await pipeline.advance(WINDOW_MS);
  expect(pipeline.calls.filter(({ caller }) => caller === 'deliver')).toEqual([]);
  expect(counts(device)).toEqual([60]);
});

test('a redelivery counts for nothing, eight days later too', async () => {
  const { page, device } = await subscribed();
  const message = sample('page.message', page);
  await pipeline.send(message);
  await pipeline.advance(8 * 86_400_000);
  await pipeline.send(message, sample('page.comment', { ...page, text: 'New' }));
  await pipeline.advance(WINDOW_MS);
  expect(device.inbox.map(({ body }) => body)).toEqual(['Two tickets for Friday', 'Orla Venn commented: New']);
});

test('overlapping callbacks on concurrent workers count each change once', async () => {
  const { page, device } = await subscribed();
  const [entry] = JSON.parse(sample('page.message', { ...page, count: 205 }).body).entry;
  const overlapping = Array.from({ length: 40 }, (_, n) => ({
    ...entry,
    messaging: entry.messaging.slice(n * 5, n * 5 + 10),
  }));
  await pipeline.send(...overlapping.map((one) => JSON.stringify({ object: 'page', entry: [one] })));
  await pipeline.advance(WINDOW_MS);
  expect(sum(counts(device))).toBe(205);
  expect(new Set((await pipeline.api.list(`/topics/${page.topic}/changes`)).map(({ id }) => id)).size).toBe(205);
});

test('a message that SQS delivers several times at once is counted once', async () => {
  const { page, device } = await subscribed();
  pipeline.inject(
    ({ caller, service }) => caller === 'webhook' && service === 'sqs',
    async (send) => (await Promise.all([send(), send(), send(), send()]))[0],
  );
  await pipeline.send(sample('page.comment', { ...page, count: 7 }));
  await pipeline.advance(WINDOW_MS);
  expect(counts(device)).toEqual([7]);
});

test('each subscription counts only what it asks for', async () => {
  const { page, device: standard } = await subscribed();
  const add = (filter) => pipeline.addDevice({ topics: [page.topic], ...filter });
  const others = [
    await add({ kinds: ['*'] }),
    await add({ kinds: ['lead'] }),
    await add({ fields: ['feed'] }),
    await add({ kinds: ['call'] }),
  ];
  const receipt = {
    object: 'page',
    entry: [{ id: page.id, messaging: [{ sender: { id: '1' }, read: { watermark: 1 } }] }],
  };
  await pipeline.send(
    sample('page.comment', { ...page, count: 2 }),
    sample('page.lead', page),
    JSON.stringify(receipt),
  );
  await pipeline.advance(WINDOW_MS);
  expect([standard, ...others].map(counts)).toEqual([[3], [4], [1], [2], []]);
  expect(await pipeline.api.call('GET', `/batches/${standard.inbox[0].batchId}`)).toMatchObject({
    filtered: 1,
    deliveries: { sent: 4 },
  });
});

test('a poison message is dead-lettered with its reason, and its neighbours go on', async () => {
  const { page, device } = await subscribed();
  const poison = ['not json', '{"v":1,"what":1,"obj":[{"id":7}]}'];
  await Promise.all([
    ...poison.map((body) => pipeline.enqueue('changes', body)),
    pipeline.send(sample('page.comment', page)),
  ]);
  await pipeline.advance(WINDOW_MS);
  expect(counts(device)).toEqual([1]);
  const letters = await pipeline.takeDeadLetters('changes');
  expect(poison.map((text) => letters.find(({ body }) => body === text).reason)).toEqual([
    expect.stringContaining('not JSON'),
    expect.stringContaining('what=1'),
  ]);
});

const toLooper = (looper) => `"to":{"looper":"${looper}","handler":"default"}`;

test.each([
  ['changes', '{"v":99,"what":1}', 'format 99'],
  ['changes', '{"v":1,"what":99}', 'what=99'],
  ['deliveries', '{"v":1,"what":99}', 'what=99'],
  ['wakeUps', '{"v":1,"what":99}', 'names no Looper'],
  ['wakeUps', `{"v":1,${toLooper('topic/1')},"what":99}`, 'what=99'],
  ['wakeUps', `{"v":1,${toLooper('meta/1')},"what":99}`, 'what=99'],
])("on %s, a later version's %s waits for a deploy to end before it is dead-lettered", async (queue, body, cause) => {
  await pipeline.enqueue(queue, body);
  await pipeline.advance(600_000);
  expect(await pipeline.takeDeadLetters(queue)).toEqual([]);
  expect(pipeline.log).toContainEqual(expect.objectContaining({ error: expect.stringContaining(cause) }));
  await pipeline.advance(3_600_000);
  expect(await pipeline.takeDeadLetters(queue)).toHaveLength(1);
});

test.each([
  ['changes', '{"v":1,"what":99}'],
  ['deliveries', '{"v":1,"what":99}'],
  ['wakeUps', '{"v":1,"what":99}'],
  ['wakeUps', `{"v":1,${toLooper('topic/1')},"what":99}`],
])('on %s, %s raises an alarm once it keeps failing, long before it is dead-lettered', async (queue, body) => {
  const isAlarmed = () => pipeline.log.some(({ message }) => message === 'MessagesFailing');
  await pipeline.enqueue(queue, body);
  await pipeline.advance(20_000);
  expect(isAlarmed()).toBe(false);
  await pipeline.advance(130_000);
  expect([isAlarmed(), await pipeline.takeDeadLetters(queue)]).toEqual([true, []]);
  await pipeline.advance(3_600_000);
  expect(await pipeline.takeDeadLetters(queue)).toHaveLength(1);
});

test('the list of dead letters is whole each time, and leaves them for a redrive', async () => {
  await Promise.all(Array.from({ length: 35 }, (_, n) => pipeline.enqueue('changes', `poison ${n}`)));
  await pipeline.settle();
  for (const _time of [1, 2]) expect(await pipeline.api.list('/dead-letters')).toHaveLength(35);
  await pipeline.advance(1000);
  expect(await pipeline.takeDeadLetters('changes')).toHaveLength(35);
});

test('a part that keeps failing is dead-lettered, and counts once when it is redriven', async () => {
  const { page, device } = await subscribed();
  const outage = pipeline.inject(({ input }) => input.Item?.pk.startsWith('joins#'), refuse, Infinity);
  await pipeline.send(sample('page.comment', { ...page, count: 4 }));
  await pipeline.advance(3_600_000);
  const letters = await pipeline.takeDeadLetters('changes');
  expect([letters.length, device.inbox]).toEqual([1, []]);
  outage.times = 0;
  for (const _redrive of [1, 2]) {
    await pipeline.enqueue('changes', letters[0].body);
    await pipeline.advance(WINDOW_MS);
  }
  expect(counts(device)).toEqual([4]);
});

test.each([
  ['is refused', refuse],
  ['takes effect but loses its reply', loseReply],
  ['is resent by the SDK', resend],
])(
  'whichever AWS request %s, the device gets one batch with the right count',
  { timeout: 120_000 },
  async (_name, act) => {
    let position = 0;
    for (; ; position++) {
      const { page, device } = await subscribed();
      let seen = 0;
      const fault = pipeline.inject(({ caller }) => caller !== 'api' && seen++ === position, act);
      const callback = sample('page.comment', { ...page, count: 2 });
      if (!(await pipeline.post(callback)).ok) await pipeline.send(callback);
      await pipeline.advance(WINDOW_MS + 120_000);
      pipeline.faults.length = 0;

      const batches = new Map(device.inbox.map(({ batchId, count }) => [batchId, count]));
      expect([...batches.values()], `with a fault at request ${position}`).toEqual([2]);
      expect(await pipeline.api.list(`/topics/${page.topic}/changes`)).toHaveLength(2);
      if (fault.times > 0) break;
    }
    expect(position).toBeGreaterThan(15);
  },
);
