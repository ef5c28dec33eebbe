import { setImmediate as nextTurn } from 'node:timers/promises';
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { DynamoDBDocumentClient, PutCommand } from '@aws-sdk/lib-dynamodb';
import { expect, onTestFinished, test } from 'vitest';
import { createQueue } from '../../local/provision.ts';
import { ITEM_FORMAT, Table } from '../../shared/aws/table.ts';
import {
  DurableLoopers,
  Handler,
  Looper,
  ManualClock,
  Message,
  Messenger,
  UndeliverableError,
} from '../../shared/messaging/index.ts';
import { createSqsClient } from '../../shared/messaging/sqs/client.ts';
import { sharedBackend } from '../support/loopers.ts';
import { takeMessages } from '../support/pipeline.ts';

const backend = await sharedBackend();
const sqs = createSqsClient(backend.aws.sqs);
const table = new Table(backend.tableName, backend.aws.dynamodb);
const dynamodb = DynamoDBDocumentClient.from(new DynamoDBClient(backend.aws.dynamodb));
const DAY = 86_400_000;

/** A Looper with queues of its own, whose wake-ups are noted instead of sent. */
async function setUp(react = (_msg) => {}, options = {}, interceptTable = undefined) {
  const name = crypto.randomUUID();
  const clock = new ManualClock();
  const ran = [];
  const wakeUps = [];
  const queues = await createQueue(backend.aws.sqs, name, 60);
  const intercept = async ({ action, input }, send) => {
    if (action !== 'SendMessageBatch') return send();
    await nextTurn();
    wakeUps.push(...input.Entries.filter(({ MessageBody }) => MessageBody.includes(name)));
    return { Successful: input.Entries };
  };
  const loopers = new DurableLoopers({
    ...backend,
    ...queues,
    aws: { dynamodb: { ...backend.aws.dynamodb, intercept: interceptTable }, sqs: { ...backend.aws.sqs, intercept } },
    clock,
    logger: { warn() {} },
    prepare: (looper) => new Handler(looper, (msg) => ran.push(msg.what) && react(msg)),
    ...options,
  });
  const handler = loopers.open(name);
  const invoke = (bodies, remainingMs = 30_000) =>
    loopers.lambdaHandler(
      {
        Records: bodies.map((body) => ({
          messageId: body,
          body,
          attributes: { ApproximateReceiveCount: '1', SenderId: 'AROA:stamped' },
        })),
      },
      { getRemainingTimeInMillis: () => remainingMs },
    );
  return {
    ...{ name, clock, ran, wakeUps, loopers, handler, invoke },
    deliverWakeUps: () => invoke(wakeUps.splice(0).map(({ MessageBody }) => MessageBody)),
    sweep: () => invoke(['{"v":1,"what":2}']),
    deadLetters: () => takeMessages(sqs, queues.deadLetterQueueUrl),
    async after(ms = 0) {
      clock.advance(ms);
      await handler.getLooper().runUntilIdle();
      return ran.splice(0);
    },
  };
}

test('a delay of days needs no chain of wake-ups, and an early one dispatches nothing', async () => {
  const { handler, clock, ran, wakeUps, sweep, deliverWakeUps } = await setUp();
  await handler.sendEmptyMessageDelayed(1, 3 * DAY);
  clock.advance(3 * DAY - 600_000);
  await sweep();
  expect(wakeUps).toEqual([]);
  clock.advance(500_000);
  await sweep();
  expect(wakeUps.map(({ DelaySeconds }) => DelaySeconds >= 100 && DelaySeconds <= 101)).toEqual([true]);
  await deliverWakeUps();
  expect([ran, wakeUps.length]).toEqual([[], 1]);
  clock.advance(101_000);
  await deliverWakeUps();
  expect([ran, wakeUps]).toEqual([[1], []]);
});

test('a lost wake-up strands nothing', async () => {
  const { handler, clock, ran, wakeUps, sweep, deliverWakeUps } = await setUp();
  await handler.sendEmptyMessage(1);
  wakeUps.length = 0;
  clock.advance(60_000);
  await sweep();
  await deliverWakeUps();
  expect(ran).toEqual([1]);
});

test('a throwing handler is retried with backoff and in order, then dead-lettered, and can be redriven', async () => {
  let broken = true;
  const react = ({ what }) => {
    if (what === 1 && broken) throw new Error('out of stock');
  };
  const { handler, after, deadLetters, invoke } = await setUp(react, { maxAttempts: 3 });
  await Promise.all([handler.sendEmptyMessage(1), handler.sendEmptyMessage(2)]);
  expect([await after(), await after(999), await after(1), await after(1999), await after(1)]).toEqual([
    [1],
    [],
    [1],
    [],
    [1, 2],
  ]);
  const letters = await deadLetters();
  expect(letters).toMatchObject([{ reason: 'out of stock' }]);
  broken = false;
  await invoke([letters[0].body]);
  expect([await after(), await deadLetters()]).toEqual([[1], []]);
});

test('an UndeliverableError is not retried', async () => {
  const { handler, after, deadLetters } = await setUp(() => Promise.reject(new UndeliverableError('no such order')));
  await handler.sendEmptyMessage(1);
  expect([await after(), await after(DAY), await deadLetters()]).toMatchObject([
    [1],
    [],
    [{ reason: expect.stringContaining('no such order') }],
  ]);
});

test('a stored message that cannot run is dead-lettered with its reason, and its neighbours go on', async () => {
  const { name, handler, after, deadLetters } = await setUp();
  for (const what of [1, 2, 3, 4, 5]) await handler.sendEmptyMessage(what);
  const { items } = await table.query({ where: '#pk = :pk', values: { pk: `looper#${name}` } });
  const edit = (index, from, to) => table.put({ ...items[index], parcel: items[index].parcel.replace(from, to) });
  await Promise.all([edit(1, '{', '<'), edit(2, '"default"', '"retired"'), edit(3, '"what"', '"task":"gone","what"')]);
  expect(await after()).toEqual([1, 5]);
  expect((await deadLetters()).map(({ reason }) => reason).sort()).toEqual([
    'ParcelError: The parcel is not JSON',
    'UndeliverableError: No task is named "gone"',
    'UndeliverableError: This Looper has no Handler named "retired"',
  ]);
});

test('so is a queue message, and the receiving side stamps the sender', async () => {
  const senders = [];
  const { name, invoke, after, deadLetters } = await setUp((msg) => senders.push(msg.sendingUid));
  const to = (handler) => JSON.stringify({ v: 1, what: 7, sendingUid: 'forged', to: { looper: name, handler } });
  const bad = ['junk', '{"v":1,"what":1}', '{"v":1,"brotli":"AAAA"}', to('retired')];
  expect(await invoke([...bad, to('default')])).toEqual({ batchItemFailures: [] });
  expect([await after(), senders]).toEqual([[7], ['AROA:stamped']]);
  expect((await deadLetters()).map(({ body }) => body).sort()).toEqual(bad.sort());
});

test.each([
  ['parcel', ({ parcel }) => ({ parcel: parcel.replace('"v":1', '"v":2') })],
  ['entry', () => ({ v: ITEM_FORMAT + 1 })],
])("a later version's %s keeps its place while a deploy may bring its reader", async (_what, change) => {
  const { name, handler, after, deadLetters } = await setUp(undefined, { maxAttempts: 2 });
  for (const what of [1, 2]) await handler.sendEmptyMessage(what);
  const [Item] = (await table.query({ where: '#pk = :pk', values: { pk: `looper#${name}` } })).items;
  await dynamodb.send(new PutCommand({ TableName: backend.tableName, Item: { ...Item, ...change(Item) } }));
  expect([await after(), await deadLetters()]).toEqual([[], []]);
  expect([await after(3_600_000), await deadLetters()]).toMatchObject([
    [2],
    [{ reason: expect.stringMatching(/has format \d, newer/) }],
  ]);
});

test('what cannot cross a queue is refused at the send, and the message can be mended', async () => {
  const { handler, after } = await setUp();
  await expect(handler.post(() => {})).rejects.toThrow('A callback cannot cross processes');
  await expect(handler.post('unknown')).rejects.toThrow('No task is named "unknown"');
  await expect(handler.sendMessage(handler.obtainMessage(1, 'x'.repeat(400_000)))).rejects.toThrow('Send a reference');
  const msg = handler.obtainMessage(1);
  msg.replyTo = new Messenger(new Handler(new Looper()));
  await expect(handler.sendMessage(msg)).rejects.toThrow('replyTo cannot cross a queue');
  msg.replyTo = null;
  await handler.sendMessage(msg);
  expect(await after()).toEqual([1]);
});

test('a worker that is running out of time leaves the rest to the next', async () => {
  const { handler, clock, ran, wakeUps, invoke, deliverWakeUps } = await setUp(() => clock.advance(2000));
  for (const what of [1, 2, 3]) await handler.sendEmptyMessage(what);
  await invoke([wakeUps.splice(0)[0].MessageBody], 6000);
  expect(ran).toEqual([1, 2]);
  await deliverWakeUps();
  expect(ran).toEqual([1, 2, 3]);
});

test('different Loopers run in parallel', async () => {
  const queues = await createQueue(backend.aws.sqs, 'parallel', 60);
  const arrived = [];
  const everyone = Promise.withResolvers();
  const stop = new AbortController();
  const meet = (looper) =>
    new Handler(looper, () => (arrived.push(looper.name) === 3 ? everyone.resolve() : everyone.promise));
  const loopers = new DurableLoopers({ ...backend, ...queues, prepare: meet });
  const looping = loopers.loop(stop);
  onTestFinished(() => stop.abort() ?? looping);
  for (const name of ['a', 'b', 'c']) await new Messenger(loopers.open(name)).send(Message.obtain());
  await everyone.promise;
  expect(arrived.sort()).toEqual(['a', 'b', 'c']);
});

test('missing resources are named', () => {
  expect(() => new DurableLoopers({ prepare() {} })).toThrow('needs a "tableName"');
});

function unordered(handler, what) {
  const msg = handler.obtainMessage(what);
  msg.setUnordered(true);
  return msg;
}

test('an unordered message within 15 minutes costs one send, and never runs early', async () => {
  const calls = [];
  const intercept = (call, send) => calls.push(call) && send();
  const { name, handler, clock, ran, wakeUps, deliverWakeUps } = await setUp(undefined, {}, intercept);
  expect(await handler.sendMessageDelayed(unordered(handler, 1), 900_000)).toBe(true);
  expect(wakeUps).toMatchObject([{ DelaySeconds: 900, MessageGroupId: name }]);
  clock.advance(899_500);
  await deliverWakeUps();
  expect([ran, wakeUps]).toMatchObject([[], [{ DelaySeconds: 1 }]]);
  clock.advance(500);
  await deliverWakeUps();
  expect([ran, wakeUps, calls]).toEqual([[1], [], []]);
});

test('it runs in its Looper, beside a message that has the lease, and what it sends is ordered', async () => {
  const blocked = Promise.withResolvers();
  const seen = [];
  const { handler, ran, after, wakeUps, deliverWakeUps } = await setUp(async (msg) => {
    if (msg.what === 1) return blocked.promise;
    seen.push([msg.isUnordered(), Looper.myLooper() === msg.getTarget().getLooper()]);
    if (msg.what === 2) await msg.getTarget().sendEmptyMessage(3);
  });
  await handler.sendEmptyMessage(1);
  const running = after();
  await expect.poll(() => ran).toEqual([1]);
  wakeUps.length = 0;
  await handler.sendMessage(unordered(handler, 2));
  await deliverWakeUps();
  expect(ran).toEqual([1, 2]);
  blocked.resolve();
  expect([await running, seen]).toEqual([
    [1, 2, 3],
    [
      [true, true],
      [false, true],
    ],
  ]);
});

test('an invocation does not end before an unordered message that was not awaited has been sent', async () => {
  const sendNext = (msg) => void msg.getTarget().sendMessageDelayed(unordered(msg.getTarget(), 2), 5000);
  const { handler, wakeUps, invoke } = await setUp(sendNext);
  await handler.sendMessage(unordered(handler, 1));
  await invoke([wakeUps.pop().MessageBody]);
  expect(wakeUps).toMatchObject([{ DelaySeconds: 5 }]);
});

test("one that fails is left to its queue's retries, and one that never can work is a dead letter", async () => {
  const { handler, deliverWakeUps, deadLetters } = await setUp(({ what }) => {
    throw what === 1 ? new Error('Not now') : new UndeliverableError('Never');
  });
  for (const what of [1, 2]) await handler.sendMessage(unordered(handler, what));
  expect((await deliverWakeUps()).batchItemFailures).toEqual([{ itemIdentifier: expect.stringContaining('"what":1') }]);
  expect(await deadLetters()).toMatchObject([{ reason: expect.stringContaining('Never') }]);
});
