import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemClock } from '../../shared/messaging/clock.ts';
import { sample } from '../../shared/samples/samples.ts';
import { Batches } from '../../shared/store/batches/batches.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { enrol } from './audience.ts';
import { deploy } from './deployment.ts';
import { median, quantile } from './measure.ts';

const FLOODED = 'page:1';
let lastId = 1;

/**
 * Lone changes, each on a topic of its own. Gives how long after its callback, and after its window, each was pushed.
 */
export async function probe(deployment, count, apartMs) {
  const batches = new Batches(new StoreContext({ ...deployment, clock: systemClock }));
  async function one(_, n) {
    await sleep(n * apartMs);
    const callback = sample('page.message', { id: String(++lastId) });
    const [device] = await enrol(deployment, callback.topic, 1);
    const sentAt = Date.now();
    const [[{ batchId, receivedAt }]] = await Promise.all([once(device, 'push'), deployment.send(callback)]);
    return { total: receivedAt - sentAt, late: receivedAt - (await batches.get(batchId)).closesAt };
  }
  const delays = await Promise.all(Array.from({ length: count }, one));
  return { total: delays.map(({ total }) => total), late: delays.map(({ late }) => late) };
}

/** Keeps 1000 changes of one topic on their way, so that it takes all that this machine can do. */
async function flood(deployment, signal) {
  const [device] = await enrol(deployment, FLOODED, 1);
  const start = Date.now();
  let changes = 0;
  for (; !signal.aborted; changes += 1000) {
    await Promise.all([once(device, 'push'), deployment.send(sample('page.message', { id: '1', count: 1000 }))]);
  }
  return Math.round((1000 * changes) / (Date.now() - start));
}

export async function* measure() {
  await using deployment = await deploy({ GRAPHPUSH_WINDOW_SECONDS: '1' }, { concurrency: 2 });
  await probe(deployment, 20, 100);
  const calm = await probe(deployment, 200, 230);
  const detail = `the median is ${median(calm.late)} ms`;
  yield {
    figure: "seconds from the window's end to the push, 99th percentile",
    value: quantile(calm.late, 0.99) / 1000,
    atMost: 1.5,
    detail,
  };

  const stop = new AbortController();
  const flooding = flood(deployment, stop.signal);
  const busy = await probe(deployment, 100, 430);
  stop.abort();
  for (const [name, q] of [
    ['median', 0.5],
    ['99th percentile', 0.99],
  ]) {
    const during = quantile(busy.total, q);
    const before = quantile(calm.total, q);
    yield {
      figure: `a quiet topic's delay during a flood, against none, ${name}`,
      value: during / before,
      atMost: 2,
      detail: `${during} ms against ${before} ms, with a window of 1 s and a flood of ${await flooding} changes a second`,
    };
  }
}
