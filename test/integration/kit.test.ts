import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sample, startPipeline } from '../../local/testing/index.ts';
import { newPage, sharedPipeline, WINDOW_MS } from '../support/pipeline.ts';

const pipeline = await sharedPipeline();

test('a mistake in a test is named, not ignored', async () => {
  await expect(startPipeline({ window: 5 })).rejects.toThrow('no option "window"');
  await expect(pipeline.addDevice({ channel: 'android' })).rejects.toThrow('webpush, fcm, apns');
  await expect(pipeline.send({ object: 'page' })).rejects.toThrow('JSON.stringify');
  const device = await pipeline.addDevice();
  expect(() => device.refuseNext('throttle')).toThrow('throttled');
});

test('a failed wait says what arrived, and where it stopped', async () => {
  const page = newPage();
  const other = newPage();
  const refusing = await pipeline.addDevice({ topics: [page.topic] });
  const picky = await pipeline.addDevice({ topics: [page.topic], kinds: ['lead'] });
  const why = (device) => expect(device.nextPush({ timeoutMs: 1 })).rejects;
  await why(refusing).toThrow('No change has arrived');

  await pipeline.send(sample('page.comment', { ...page, count: 2 }), sample('page.post', other));
  await why(refusing).toThrow(`2 x comment on ${page.topic}: the batch is open`);
  await why(refusing).toThrow(`1 x post on ${other.topic}: the device is not subscribed`);

  refusing.refuseNext('gone');
  await pipeline.advance(WINDOW_MS + 2000);
  await why(refusing).toThrow(`${page.topic}: gone: `);
  await why(picky).toThrow(`${page.topic}: filtered: `);
});

test('advance runs every timer on its way, also when an earlier one takes until after the end', async () => {
  const first = newPage();
  const second = newPage();
  const topics = [first.topic, second.topic];
  for (const topic of topics) await pipeline.api.call('PUT', `/rules/${topic}`, { windowSeconds: 3600 });
  const device = await pipeline.addDevice({ topics });
  await pipeline.send(sample('page.comment', first));
  await sleep(300);
  await pipeline.send(sample('page.comment', second));
  const end = pipeline.now() + 3_600_020;
  pipeline.inject(
    ({ caller }) => caller === 'deliver',
    (send) => sleep(Math.max(end - pipeline.now(), 0)).then(send),
  );
  await pipeline.advance(3_600_000);
  expect(device.inbox.map(({ topic }) => topic)).toEqual(topics);
});

test('the kit warns of an unknown setting, and starts', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  await using other = await startPipeline({
    windowSeconds: 7,
    env: { GRAPHPUSH_WINDOW: '1', GRAPHPUSH_WINDOW_SECONDS: '' },
  });
  expect(warn).toHaveBeenCalledWith(expect.stringMatching(/Did you mean GRAPHPUSH_WINDOW_SECONDS/));
  expect((await other.api.call('GET', '/status')).settings.windowSeconds).toBe(7);
});

test("a sample comment's id is not its post's", () => {
  const { post_id, comment_id } = JSON.parse(sample('page.comment', { id: '41' }).body).entry[0].changes[0].value;
  expect([post_id, comment_id]).toEqual(['41_800000000000001', expect.stringMatching(/^800000000000001_\d+$/)]);
});
