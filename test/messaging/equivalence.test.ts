import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Handler, ManualClock } from '../../shared/messaging/index.ts';
import { looperKinds, sharedBackend } from '../support/loopers.ts';

const kinds = looperKinds(await sharedBackend());

const operands = {
  handler: fc.nat(2),
  what: fc.nat(2),
  obj: fc.constantFrom(null, 'a', 'b'),
  task: fc.constantFrom('ping', 'pong'),
  ms: fc.constantFrom(-5, 0, 0, 1, 5, 10, 20),
  barrier: fc.nat(2),
};
const WEIGHTS = {
  send: 16,
  atTime: 4,
  front: 4,
  post: 6,
  remove: 4,
  removeTask: 2,
  removeAll: 1,
  has: 4,
  isIdle: 2,
  barrier: 3,
  unblock: 4,
};
const weighted = (weights) =>
  fc.oneof(...Object.entries(weights).map(([op, weight]) => ({ weight, arbitrary: fc.constant(op) })));
const inner = fc.record({ op: weighted(WEIGHTS), ...operands });
const step = fc.record({
  op: weighted({ ...WEIGHTS, advance: 10, quitSafely: 1 }),
  ...operands,
  inside: fc.array(inner, { maxLength: 2 }),
});

/** Runs a program and returns all that can be observed. A message's `inside` steps run when it is dispatched. */
async function run(createLooper, program) {
  const clock = new ManualClock(1000);
  const log = [];
  const barriers = [];
  const bodies = [];
  const looper = createLooper({ clock, tasks: { ping: () => log.push('ping'), pong: () => log.push('pong') } });
  const queue = looper.getQueue();
  const callback = async (msg) => {
    log.push(`message ${msg.arg1} for ${msg.getTarget().name} at ${clock.now()}, due ${msg.getWhen()}`);
    for (const step of bodies[msg.arg1]) await perform(step);
  };
  const handlers = [
    new Handler(looper, callback),
    new Handler(looper, callback, { name: 'b' }),
    Handler.createAsync(looper, callback, { name: 'c' }),
  ];
  queue.addIdleHandler(() => log.push('idle') > 0);
  let quit = false;

  async function perform({ op, handler, what, obj, task, ms, barrier, inside = [] }) {
    const target = handlers[handler];
    const message = () => target.obtainMessage(what, bodies.push(inside) - 1, 0, obj);
    const calls = {
      send: () => target.sendMessageDelayed(message(), ms),
      atTime: () => target.sendMessageAtTime(message(), 1000 + ms),
      front: () => target.sendMessageAtFrontOfQueue(message()),
      post: () => target.postDelayed(task, obj, ms),
      remove: () => target.removeMessages(what, obj),
      removeTask: () => target.removeCallbacks(task, obj),
      removeAll: () => target.removeCallbacksAndMessages(obj),
      // After a quit, only an in-memory Looper keeps what can never run.
      has: () => quit || target.hasMessages(what, obj),
      isIdle: () => quit || queue.isIdle(),
      barrier: async () => barriers.push(await queue.postSyncBarrier()),
      unblock: () => queue.removeSyncBarrier(barriers[barrier] ?? -1).catch((error) => error.name),
      quitSafely: () => looper.quitSafely(),
      advance: () => clock.advance(Math.abs(ms)) ?? looper.runUntilIdle(),
    };
    quit ||= op === 'quitSafely';
    log.push(`${op} ${await calls[op]()}`);
  }

  for (const step of [...program, { op: 'advance', ms: 100 }]) await perform(step);
  return log;
}

test('the same random programs dispatch in the same order on both Loopers', { timeout: 180_000 }, async () => {
  let dispatches = 0;
  const property = fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 30, size: 'max' }), async (program) => {
    const expected = await run(kinds.memory, program);
    expect(await run(kinds.durable, program)).toEqual(expected);
    dispatches += expected.filter((line) => line.startsWith('message')).length;
  });
  await fc.assert(property, { seed: 34, numRuns: 60 });
  expect(dispatches).toBeGreaterThan(200);
});
