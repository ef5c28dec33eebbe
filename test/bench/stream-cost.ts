// Counted and modelled: what the stream adds, in the simulated cloud.
import assert from 'node:assert/strict';
import { sample } from '../../shared/samples/samples.ts';
import { call, tokenFor } from '../simulation/inboxes/people.ts';
import { meter } from './meter.ts';
import { bill } from './prices.ts';
import { newInstallation, newRegistration, runWorkload } from './workload.ts';

const MINUTE = 60_000;
const DAY_MINUTES = 8 * 60;
const DEVICE_DAYS = 1000 * 30;
/** Every so many minutes. The first two are what graphpush/client does, and the others are assumed. */
const EVERY = { renewal: 110, heartbeat: 5, batch: 10, leaving: 40 };

/** One person's eight hours, with their app open or with pushes. Each batch is for them alone, the dearest case. */
async function runDay({ isConnected }) {
  const cloud = await newInstallation();
  cloud.load = { calls: 0 };
  const api = (...request) => call(cloud, ...request);
  const settled = async (promise) => (await Promise.all([promise, cloud.scheduler.run()]))[0];
  await settled(api('PUT', '/subjects/anna', { topics: ['page:1'] }));
  await settled(api('PUT', '/devices/phone', { ...newRegistration(), subject: 'anna' }));
  const { used } = meter(cloud);
  const app = { acks: 0, connection: undefined };

  async function connect() {
    const { url } = await api('POST', '/devices/phone/stream', {}, await tokenFor(cloud, 'anna'));
    const connection = await cloud.gateway.connect(url, ({ type, batchId }) => {
      if (type === 'batch' && ++app.acks) connection.send({ type: 'ack', batchId });
    });
    connection.send({ type: 'hello', state: 'foreground' });
    app.connection?.close();
    app.connection = connection;
  }

  /** The app goes to the background and comes back, and the client catches up, with nothing unread. */
  async function leaveAndReturn() {
    for (const state of ['background', 'foreground']) {
      app.connection.send({ type: 'state', state });
      await cloud.scheduler.sleep(1000);
    }
    await api('GET', '/inbox/unread', undefined, await tokenFor(cloud, 'anna'));
  }

  function every(minutes, afterSeconds, action) {
    for (let at = 0; at < DAY_MINUTES; at += minutes) cloud.scheduler.after(at * MINUTE + afterSeconds * 1000, action);
  }
  every(EVERY.batch, 30, () => cloud.post(sample('page.message', { id: '1' }).body));
  if (isConnected) {
    every(EVERY.renewal, 0, connect);
    every(EVERY.heartbeat, 10, () => app.connection.send({ type: 'ping' }));
    every(EVERY.leaving, 20, leaveAndReturn);
  }
  await cloud.scheduler.run();
  const batches = DAY_MINUTES / EVERY.batch;
  assert.deepEqual([app.acks, cloud.sends.length], isConnected ? [batches, 0] : [0, batches]);
  return used;
}

export async function* measure() {
  const { used } = await runWorkload({});
  yield {
    figure: 'AWS requests for a lone change, with the stream on and no device connected',
    value: used.requests,
    atMost: 16,
  };

  const connected = await runDay({ isConnected: true });
  const pushed = await runDay({ isConnected: false });
  yield bill('dollars a month that the stream adds, for 1,000 devices that are connected 8 hours a day', [
    [{ ...connected, connectionMinutes: DAY_MINUTES }, DEVICE_DAYS],
    [pushed, -DEVICE_DAYS],
    [{ alarms: 3, metrics: 2 }, 1],
  ]);
  yield bill('dollars a month for their 1.44 million batches as pushes, without the stream', [[pushed, DEVICE_DAYS]]);
}
