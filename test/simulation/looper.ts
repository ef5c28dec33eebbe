// One story of a durable Looper by itself. The pipeline's steps can all be repeated, so they would hide a broken lease.
import assert from 'node:assert/strict';
import { DurableLoopers, Handler } from '../../shared/messaging/index.ts';
import { watchBounds } from './bounds.ts';
import { between, chance, oneOf, several } from './cloud/chance.ts';
import { Cloud } from './cloud/cloud.ts';
import { chooseWeather } from './weather.ts';

const FOLLOW_UP = 100;
const UNORDERED = 1000;

function createLoopers({ resources, aws, clock, telemetry: logger }, current) {
  async function handle(msg, handler) {
    const { cloud } = current();
    const dispatch = { what: msg.what, start: cloud.scheduler.now };
    (msg.isUnordered() ? cloud.unordered : cloud.dispatches).push(dispatch);
    await cloud.scheduler.sleep(between(0, 300));
    dispatch.end = cloud.scheduler.now;
    if (msg.arg1) await handler.sendEmptyMessage(msg.what + FOLLOW_UP);
  }
  function prepare(looper) {
    const handler = new Handler(looper, (msg) => handle(msg, handler));
    return handler;
  }
  const { tableName, queues } = resources;
  return new DurableLoopers({ ...queues.wakeUps, tableName, aws, clock, logger, prepare, maxAttempts: 50 });
}

const FUNCTIONS = {
  fanout: (...args) => createLoopers(...args).lambdaHandler,
  api(...args) {
    const loopers = createLoopers(...args);
    return async (use) => use(loopers.open('only'));
  },
};

export async function simulateLooper(prepare) {
  // No lease can keep out a worker that stands still for longer than it lasts.
  const { isCalm, ...weather } = chooseWeather(['freeze', 'clockSkew', 'lateRequest']);
  const cloud = prepare(
    Object.assign(new Cloud({ ...weather, functions: FUNCTIONS }), { dispatches: [], unordered: [] }),
  );
  const { scheduler, dispatches } = cloud;
  function sendLater(what) {
    const sendIn = between(0, 1500);
    const followed = chance(0.3);
    const message = { what, followed, when: scheduler.now + sendIn + oneOf(0, 0, between(0, 3000), 1_000_000) };
    function send(handler) {
      const msg = handler.obtainMessage(what, Number(followed), 0);
      msg.setUnordered(what >= UNORDERED);
      return handler.sendMessageAtTime(msg, message.when);
    }
    cloud.later(sendIn, async () => {
      if (await cloud.invoke('api', send)) message.sentAt = scheduler.now;
    });
    return message;
  }
  const messages = several(between(2, 8), sendLater);
  const unordered = several(between(0, 3), (n) => sendLater(UNORDERED + n));
  watchBounds(cloud, { calls: 2 * (messages.length + unordered.length), faults: weather.faults });
  cloud.later(300_000, () => Object.assign(cloud, { faults: {} }));
  await cloud.run();
  cloud.queues.wakeUps.redrive();
  await cloud.run();

  const runsOf = (what) => dispatches.filter((dispatch) => dispatch.what === what);
  for (const { what, when, followed } of unordered.filter(({ sentAt }) => sentAt)) {
    const runs = cloud.unordered.filter((dispatch) => dispatch.what === what);
    assert.ok(runs.length > 0 && runs.every(({ start }) => start >= when), `Message ${what} was lost, or ran early`);
    assert.ok(!followed || runsOf(what + FOLLOW_UP).length > 0, `What message ${what} sent was lost`);
    assert.ok(!isCalm || runs.length === 1, `Message ${what} ran twice without a fault`);
  }
  const sent = messages.filter(({ sentAt }) => sentAt);
  for (const { what, when, sentAt, followed } of sent) {
    const [first, ...repeats] = runsOf(what);
    assert.ok(first?.start >= when, `Message ${what} was lost, or ran early`);
    assert.ok(!followed || runsOf(what + FOLLOW_UP).length > 0, `What message ${what} sent was lost`);
    for (const later of sent.filter((other) => other.when > when && other.when > sentAt)) {
      assert.ok(runsOf(later.what)[0]?.start >= first.start, `Message ${later.what} overtook ${what}`);
    }
    if (!isCalm) continue;
    assert.deepEqual(repeats, [], `Message ${what} ran twice without a fault`);
    const idleSince = Math.max(when, sentAt, ...dispatches.flatMap(({ end }) => (end <= first.start ? end : [])));
    assert.ok(first.start - idleSince < 10_000, `Message ${what} had to wait for the sweep`);
  }
  for (const [at, { start }] of dispatches.entries()) {
    const before = dispatches[at - 1];
    assert.ok(!(start < before?.end), 'Two dispatches overlapped');
  }
}
