import { setImmediate as nextTurn } from 'node:timers/promises';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  Handler,
  IllegalStateError,
  Looper,
  ManualClock,
  Message,
  Messenger,
  systemClock,
} from '../../shared/messaging/index.ts';
import { Heap } from '../../shared/messaging/memory/heap.ts';

test('each async context has a Looper of its own, and at most one', async () => {
  const thread = () =>
    Looper.inNewThread(async () => {
      const looper = Looper.prepare();
      await nextTurn();
      expect([Looper.myLooper() === looper, new Handler().getLooper() === looper]).toEqual([true, true]);
      expect(() => Looper.prepare()).toThrow(IllegalStateError);
      await new Handler().post(() => looper.quit());
      await Looper.loop();
    });
  await Promise.all([thread(), thread()]);
  expect(Looper.myLooper()).toBeNull();
  expect(() => new Handler()).toThrow('Looper.prepare()');
  await expect(Looper.loop()).rejects.toThrow('Looper.prepare()');
});

test('the main Looper cannot quit', async () => {
  const main = Looper.inNewThread(() => Looper.prepareMainLooper());
  expect(Looper.getMainLooper()).toBe(main);
  await expect(main.quitSafely()).rejects.toThrow(IllegalStateError);
});

test('on the real clock, a loop wakes for a send and for its time, and never early', async () => {
  const looper = new Looper();
  const late = [];
  const handler = new Handler(looper, (msg) => late.push(systemClock.now() - msg.getWhen()));
  await handler.sendEmptyMessageDelayed(9, 40 * 86_400_000);
  const looping = looper.loop();
  await nextTurn();
  await handler.sendEmptyMessageDelayed(1, 20);
  await handler.postDelayed(() => looper.quit(), 30);
  await looping;
  expect(late.map((ms) => ms >= 0)).toEqual([true]);
});

test('a loop follows a ManualClock, wakes when a barrier goes, and lets a sender take a message back', async () => {
  const clock = new ManualClock();
  const ran = [];
  const looper = new Looper({ clock });
  const handler = new Handler(looper, ({ what }) => ran.push(what));
  const looping = looper.loop();
  await nextTurn();
  await handler.sendEmptyMessage(9);
  await handler.removeMessages(9);
  await handler.sendEmptyMessageDelayed(1, 3_600_000);
  clock.advance(3_600_000);
  const token = await looper.getQueue().postSyncBarrier();
  await handler.sendEmptyMessage(2);
  await expect.poll(() => ran).toEqual([1]);
  await looper.getQueue().removeSyncBarrier(token);
  await expect.poll(() => ran).toEqual([1, 2]);
  await Promise.all([looper.quitSafely(), looping]);
});

test('an error leaves the loop, with its message neither retried nor recycled', async () => {
  const looper = new Looper();
  const ran = [];
  const handler = new Handler(looper, ({ what }) => {
    if (ran.push(what) === 1) throw new Error('broken');
  });
  const msg = handler.obtainMessage(1);
  await Promise.all([handler.sendMessage(msg), handler.sendEmptyMessage(2), looper.quitSafely()]);
  await expect(looper.loop()).rejects.toThrow('broken');
  await looper.loop();
  expect([ran, msg.what]).toEqual([[1, 2], 1]);
});

test('a Handler that never stops sending does not starve the event loop', async () => {
  const looper = new Looper();
  const handler = new Handler(looper, () => handler.sendEmptyMessage(1));
  await handler.sendEmptyMessage(1);
  setImmediate(() => looper.quit());
  await expect(looper.loop()).resolves.toBeUndefined();
});

test('removeMessages goes by identity, and a closure can be posted and removed', async () => {
  const handler = new Handler(new Looper());
  const obj = { id: 1 };
  const closure = () => {};
  await Promise.all([handler.sendMessage(handler.obtainMessage(1, obj)), handler.post(closure)]);
  expect([
    await handler.hasMessages(1, { id: 1 }),
    await handler.hasMessages(1, obj),
    await handler.hasCallbacks(closure),
  ]).toEqual([false, true, true]);
  await handler.removeCallbacks(closure);
  expect(await handler.hasMessages(0)).toBe(false);
});

test('a Messenger passes the same objects, carries a reply back, and stamps the uid', async () => {
  const looper = new Looper();
  const obj = new Date();
  const replies = [];
  const server = new Handler(looper, (msg) =>
    msg.replyTo.send(Message.obtain(null, 2, [msg.obj === obj, msg.sendingUid])),
  );
  const request = Message.obtain(null, 1, obj);
  Object.assign(request, {
    replyTo: new Messenger(new Handler(looper, (msg) => replies.push(msg.obj))),
    sendingUid: 'forged',
  });
  await new Messenger(server).send(request);
  await looper.runUntilIdle();
  expect(replies).toEqual([[true, process.getuid?.() ?? 0]]);
});

test('the heap agrees with sorting, through pushes and extractions', () => {
  const property = fc.property(
    fc.array(fc.nat(40), { size: 'max', maxLength: 300 }),
    fc.integer({ min: 2, max: 5 }),
    (times, every) => {
      const heap = new Heap();
      const items = times.map((time, sequence) => ({ time, sequence }));
      for (const item of items) heap.push(item, item.time, item.sequence);
      heap.extract(({ sequence }) => sequence % every === 0);
      const kept = items.filter(({ sequence }) => sequence % every !== 0).sort((a, b) => a.time - b.time);
      expect([...kept.map(() => heap.pop()), heap.pop()]).toEqual([...kept, undefined]);
    },
  );
  fc.assert(property, { seed: 4 });
});
