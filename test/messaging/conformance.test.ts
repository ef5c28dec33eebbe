// What holds on every Looper.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { Handler, IllegalStateError, Looper, ManualClock, Message } from '../../shared/messaging/index.ts';
import { looperKinds, sharedBackend } from '../support/loopers.ts';

const DAY = 86_400_000;

describe.each(Object.entries(looperKinds(await sharedBackend())))('a %s Looper', (_kind, createLooper) => {
  function setUp({ start = 1000, react = (_msg) => {} } = {}) {
    const clock = new ManualClock(start);
    const ran = [];
    const warn = vi.fn();
    const tasks = { ping: () => ran.push('ping'), pong: () => ran.push('pong') };
    const looper = createLooper({ clock, tasks, logger: { warn } });
    const record = async (msg) => {
      ran.push(msg.what);
      await react(msg);
    };
    async function after(ms = 0) {
      clock.advance(ms);
      await looper.runUntilIdle();
      return ran.splice(0);
    }
    const handler = new Handler(looper, record);
    const other = new Handler(looper, record, { name: 'other' });
    const urgent = Handler.createAsync(looper, record, { name: 'urgent' });
    return { clock, looper, queue: looper.getQueue(), handler, other, urgent, tasks, ran, warn, after };
  }

  describe('order', () => {
    test('is by time, then by sending, across Handlers, and never early', async () => {
      const { handler, other, ran, after } = setUp();
      await handler.sendEmptyMessageDelayed(4, 30 * DAY);
      await handler.sendEmptyMessage(1);
      await other.sendEmptyMessage(2);
      await handler.sendEmptyMessageDelayed(3, -50);
      expect(ran).toEqual([]);
      expect(await after(30 * DAY - 1)).toEqual([1, 2, 3]);
      expect(await after(1)).toEqual([4]);
    });

    test('is not kept for an unordered message, which passes barriers and cannot be found or removed', async () => {
      const { looper, queue, handler, after } = setUp();
      const send = (what) => {
        const msg = handler.obtainMessage(what);
        msg.setUnordered(true);
        return handler.sendMessageDelayed(msg, what * DAY);
      };
      await queue.postSyncBarrier();
      await Promise.all([send(1), handler.sendEmptyMessageDelayed(2, DAY)]);
      await handler.removeMessages(1);
      expect([await handler.hasMessages(1), await after(DAY - 1), await after(1)]).toEqual([false, [], [1]]);
      await looper.quit();
      expect([await send(0), await send(1)]).toEqual([false, false]);
    });

    test('puts a past time first, and the front of the queue before that, last in first out', async () => {
      const { handler, after } = setUp();
      await handler.sendEmptyMessage(5);
      await handler.sendEmptyMessageAtTime(4, 500);
      await handler.sendMessageAtFrontOfQueue(handler.obtainMessage(3));
      await handler.sendEmptyMessageAtTime(2, 0);
      await handler.postAtFrontOfQueue('ping');
      expect(await after()).toEqual(['ping', 2, 3, 4, 5]);
    });

    test('holds on a clock that starts at 0', async () => {
      const { handler, after } = setUp({ start: 0 });
      for (const what of [2, 3]) await handler.sendEmptyMessage(what);
      await handler.sendMessageAtFrontOfQueue(handler.obtainMessage(1));
      expect(await after()).toEqual([1, 2, 3]);
    });

    test('holds for calls that are not awaited', async () => {
      const { handler, after } = setUp();
      await Promise.all([
        handler.sendEmptyMessage(1),
        handler.sendEmptyMessage(9),
        handler.removeMessages(9),
        handler.sendEmptyMessage(9),
      ]);
      expect(await after()).toEqual([1, 9]);
    });

    test("makes the next message wait for a handler's promise, however many run the Looper", async () => {
      const react = async ({ what }) => {
        await looper.runUntilIdle();
        await nextTurn();
        ran.push(-what);
      };
      const { handler, looper, ran } = setUp({ react });
      for (const what of [1, 2]) await handler.sendEmptyMessage(what);
      await Promise.all([looper.runUntilIdle(), looper.runUntilIdle()]);
      expect(ran).toEqual([1, -1, 2, -2]);
    });
  });

  describe('dispatch', () => {
    test('runs a task alone; otherwise the callback, then handleMessage unless that returned true', async () => {
      const { looper, ran, after } = setUp();
      class Subclass extends Handler {
        handleMessage(msg) {
          ran.push(`handled ${msg.what}`);
        }
      }
      const handler = new Subclass(looper, async ({ what }) => ran.push(`callback ${what}`) && what === 1, {
        name: 'subclass',
      });
      await Promise.all([handler.post('ping'), handler.sendEmptyMessage(1), handler.sendEmptyMessage(2)]);
      expect(await after()).toEqual(['ping', 'callback 1', 'callback 2', 'handled 2']);
    });

    test('hands over the contents, the time and the sending Handler, in the context of the Looper', async () => {
      let seen: unknown[] = [];
      const react = (msg) => {
        seen = [
          msg.arg1,
          msg.arg2,
          msg.obj,
          msg.getData().getInt('__proto__'),
          msg.getWhen(),
          msg.getTarget() === handler,
          Looper.myLooper() === looper,
        ];
      };
      const { handler, other, looper, after } = setUp({ react });
      const msg = other.obtainMessage(1, 2, 3, { text: '🍮\uffff' });
      msg.getData().putInt('__proto__', 4);
      await handler.sendMessageDelayed(msg, 5);
      await after(50);
      expect(seen).toEqual([2, 3, { text: '🍮\uffff' }, 4, 1005, true, true]);
    });

    test('passes every send but front-of-queue through sendMessageAtTime', async () => {
      const { handler } = setUp();
      const spy = vi.spyOn(handler, 'sendMessageAtTime');
      await Promise.all([
        handler.post('ping'),
        handler.sendEmptyMessageDelayed(1, 5),
        handler.postAtTime('ping', 7),
        handler.postAtFrontOfQueue('ping'),
      ]);
      expect(spy.mock.calls.map(([, time]) => time)).toEqual([1000, 1005, 7]);
    });

    test('refuses a message that is in use, and a time that is no number', async () => {
      const { handler } = setUp();
      const msg = handler.obtainMessage(1);
      const spare = handler.obtainMessage(2);
      await handler.sendMessage(msg);
      await expect(handler.sendMessage(msg)).rejects.toThrow(IllegalStateError);
      expect(() => msg.recycle()).toThrow(IllegalStateError);
      await expect(handler.sendMessageDelayed(spare, Number.NaN)).rejects.toThrow(RangeError);
    });

    test('is logged, and warned of when slow', async () => {
      const { handler, looper, clock, warn, after } = setUp({ react: () => clock.advance(200) });
      const lines = [];
      looper.setMessageLogging((line) => lines.push(line));
      looper.setSlowLogThresholdMs(100);
      await handler.sendMessage(handler.obtainMessage(7, 'private'));
      await after();
      expect(lines).toEqual([
        expect.stringMatching(/^>>>>> Dispatching .*what=7/),
        expect.stringMatching(/^<<<<< Finished .*what=7/),
      ]);
      expect(warn.mock.calls).toEqual([['Slow dispatch took 200 ms', { msg: expect.not.stringContaining('private') }]]);
    });
  });

  describe('removal', () => {
    test("takes every match, of this Handler's only", async () => {
      const { handler, other, after } = setUp();
      for (const obj of ['a', 'a', 'b']) await handler.sendMessage(handler.obtainMessage(1, obj));
      await other.sendMessage(other.obtainMessage(1, 'a'));
      await handler.removeMessages(1, 'a');
      expect([
        await handler.hasMessages(1, 'a'),
        await handler.hasMessages(1),
        await other.hasMessages(1, 'a'),
      ]).toEqual([false, true, true]);
      expect(await after()).toEqual([1, 1]);
    });

    test('can go by value', async () => {
      const { handler, after } = setUp();
      for (const what of [1, 2, 3]) await handler.sendMessage(handler.obtainMessage(what, { what, id: [7] }));
      expect(await handler.hasEqualMessages(1, { id: [7], what: 1 })).toBe(true);
      await handler.removeEqualMessages(1, { id: [7], what: 1 });
      await handler.removeCallbacksAndEqualMessages({ id: [7], what: 2 });
      await handler.removeEqualMessages(3, { id: ['7'], what: 3 });
      expect(await after()).toEqual([3]);
    });

    test('of a task needs its token to match, and what 0 takes all tasks', async () => {
      const { handler, tasks, after } = setUp();
      await Promise.all([
        handler.postDelayed('ping', 'x', 0),
        handler.postDelayed(tasks.ping, 'y', 0),
        handler.postDelayed('pong', 5),
      ]);
      await Promise.all([handler.removeCallbacks(tasks.ping, 'x'), handler.removeCallbacks(null)]);
      expect(await after()).toEqual(['ping']);
      expect([await handler.hasCallbacks('pong'), await handler.hasMessages(0)]).toEqual([true, true]);
      await handler.removeMessages(0);
      expect(await after(5)).toEqual([]);
    });

    test('of everything leaves barriers and other Handlers alone', async () => {
      const { handler, other, queue, after } = setUp();
      await Promise.all([handler.post('ping'), handler.sendEmptyMessage(1), other.sendEmptyMessage(2)]);
      const token = await queue.postSyncBarrier();
      await handler.removeCallbacksAndMessages(null);
      await queue.removeSyncBarrier(token);
      expect(await after()).toEqual([2]);
    });

    test('never sees the running message', async () => {
      const { handler, ran, after } = setUp({ react: async () => ran.push(await handler.hasMessages(1)) });
      await handler.sendEmptyMessage(1);
      expect(await after()).toEqual([1, false]);
    });
  });

  describe('a barrier', () => {
    test('holds later messages, but not earlier, asynchronous or front-of-queue ones', async () => {
      const { handler, urgent, queue, after } = setUp();
      await handler.sendEmptyMessage(2);
      const tokens = [await queue.postSyncBarrier(), await queue.postSyncBarrier()];
      await Promise.all([
        handler.sendEmptyMessage(5),
        urgent.sendEmptyMessage(3),
        urgent.sendEmptyMessageDelayed(4, 10),
      ]);
      await handler.sendMessageAtFrontOfQueue(handler.obtainMessage(1));
      expect([await after(), await queue.isIdle()]).toEqual([[1, 2, 3], false]);
      await queue.removeSyncBarrier(tokens[0]);
      expect(await after(10)).toEqual([4]);
      await queue.removeSyncBarrier(tokens[1]);
      expect([await after(), await queue.isIdle()]).toEqual([[5], true]);
      await expect(queue.removeSyncBarrier(tokens[1])).rejects.toThrow(IllegalStateError);
    });

    test('is all that gives an asynchronous message priority', async () => {
      const { handler, urgent, after } = setUp();
      await Promise.all([handler.sendEmptyMessage(1), urgent.sendEmptyMessage(2)]);
      expect(await after()).toEqual([1, 2]);
    });
  });

  describe('idle handlers', () => {
    test('run once between dispatches, in order, and stay only if they return true', async () => {
      const { handler, queue, ran, warn, after } = setUp();
      queue.addIdleHandler(() => ran.push('kept') > 0);
      queue.addIdleHandler(() => ran.push('once') < 0);
      queue.addIdleHandler(() => {
        throw new Error('broken');
      });
      await Promise.all([handler.sendEmptyMessage(1), handler.sendEmptyMessageDelayed(2, 10)]);
      expect([await after(), await after(), await after(10)]).toEqual([[1, 'kept', 'once'], [], [2, 'kept']]);
      expect(warn).toHaveBeenCalledOnce();
      expect(() => queue.addIdleHandler(null)).toThrow(TypeError);
    });

    test('are followed by another look at the queue', async () => {
      const { handler, queue, after } = setUp();
      queue.addIdleHandler(async () => !(await handler.sendEmptyMessage(1)));
      expect(await after()).toEqual([1]);
    });

    test('do not run behind a barrier, or once quitting', async () => {
      const { looper, queue, ran, after } = setUp();
      queue.addIdleHandler(() => ran.push('idle') > 0);
      const token = await queue.postSyncBarrier();
      expect(await after()).toEqual([]);
      await Promise.all([queue.removeSyncBarrier(token), looper.quitSafely()]);
      expect(await after()).toEqual([]);
    });
  });

  describe('quitting', () => {
    test('lets the running message finish, drops the rest, and refuses sends', async () => {
      const { handler, looper, ran, after } = setUp({ react: () => looper.quit().then(() => ran.push('finished')) });
      await Promise.all([handler.sendEmptyMessage(1), handler.sendEmptyMessage(2)]);
      expect(await after()).toEqual([1, 'finished']);
      const refused = handler.obtainMessage(3, 'obj');
      expect([await handler.sendMessage(refused), refused.obj, Message.obtain()]).toEqual([false, null, refused]);
    });

    test('safely runs what was due, whatever a second quit says', async () => {
      const { handler, looper, after } = setUp();
      await Promise.all([
        handler.sendEmptyMessage(1),
        handler.sendEmptyMessageDelayed(2, 1),
        looper.quitSafely(),
        looper.quit(),
      ]);
      expect(await after(10)).toEqual([1]);
    });

    test('safely never runs what a barrier holds', async () => {
      const { handler, looper, queue, after } = setUp();
      const token = await queue.postSyncBarrier();
      await Promise.all([handler.sendEmptyMessage(1), looper.quitSafely()]);
      await after();
      await queue.removeSyncBarrier(token);
      expect(await after()).toEqual([]);
    });
  });
});
