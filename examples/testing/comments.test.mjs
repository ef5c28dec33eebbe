import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sample, startPipeline } from 'graphpush/testing';

test('an hour of comments is one push', async (t) => {
  const pipeline = await startPipeline({ windowSeconds: 3600 });
  t.after(() => pipeline.stop());
  const comments = sample('page.comment', { count: 12 });
  const phone = await pipeline.addDevice({ channel: 'apns', topics: [comments.topic] });

  await pipeline.send(comments);
  await pipeline.redeliver();
  await pipeline.advance(3_600_000);
  assert.equal((await phone.nextPush()).body, '12 comments');
});
