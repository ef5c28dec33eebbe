import assert from 'node:assert/strict';
import { startLooperBackend } from '../../local/testing/index.ts';
import { DurableLoopers, Handler, Looper, ManualClock } from '../../shared/messaging/index.ts';
import { compare, elapsed, repeat } from './measure.ts';

/** Sends messages with random delays, so that all are pending at once, then dispatches them. */
async function fillAndDrain(count) {
  const clock = new ManualClock(1000);
  const looper = new Looper({ clock });
  let dispatched = 0;
  const handler = new Handler(looper, () => void dispatched++);
  for (let n = 0; n < count; n++) await handler.sendEmptyMessageDelayed(1, Math.random() * 1e7);
  clock.advance(1e7);
  await looper.runUntilIdle();
  assert.equal(dispatched, count);
}

/**
 * Sends a backlog, then works it off through its wake-ups, one to an invocation. Counts every request but the polls.
 */
async function requestsPerMessage(backend, backlog) {
  const wakeUps = [];
  let requests = 0;
  let dispatched = 0;
  const intercept = ({ input }, send) => {
    requests++;
    wakeUps.push(...(input.Entries ?? []));
    return send();
  };
  const aws = { sqs: { ...backend.aws.sqs, intercept }, dynamodb: { ...backend.aws.dynamodb, intercept } };
  const loopers = new DurableLoopers({
    ...backend,
    aws,
    prepare: (looper) => new Handler(looper, () => void dispatched++),
  });
  const handler = loopers.open(`backlog of ${backlog}`);
  for (let n = 0; n < backlog; n++) await handler.sendEmptyMessage(1);
  for (const { MessageBody: body } of wakeUps) {
    await loopers.lambdaHandler({ Records: [{ body, attributes: {} }] }, { getRemainingTimeInMillis: () => 30_000 });
  }
  assert.equal(dispatched, backlog);
  return requests / backlog;
}

export async function* measure() {
  const sizes = { small: repeat(10, () => fillAndDrain(100_000)), large: () => fillAndDrain(1_000_000) };
  const { small, large } = await compare(sizes, { cost: elapsed, rounds: 5, warmUps: 1 });
  const detail = `${large.toFixed(0)} ms against ${(small / 10).toFixed(0)} ms`;
  yield {
    figure: 'time for a million pending messages, against 100,000',
    value: (10 * large) / small,
    atMost: 15,
    detail,
  };

  const backend = await startLooperBackend();
  const few = await requestsPerMessage(backend, 10);
  const many = await requestsPerMessage(backend, 1000);
  await backend.stop();
  yield {
    figure: 'AWS requests per durable message, with a backlog of 1000 against 10',
    value: many / few,
    // A run saves one read at its end, which shows in the short one, and renews its lease once in five seconds.
    atMost: 1.02,
    detail: `${many.toFixed(2)} against ${few.toFixed(2)}`,
  };
}
