// Workloads for the real handlers in the simulated cloud, whose virtual time owes nothing to this machine's speed.
import assert from 'node:assert/strict';
import { randomBytes, randomUUID } from 'node:crypto';
import { createSubjectKeeper } from '../../functions/common/subjects/keeper.ts';
import { total } from '../../shared/batching/kind-counts.ts';
import { SWEEP_PARCEL } from '../../shared/messaging/durable/schema.ts';
import { sample } from '../../shared/samples/samples.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { Rules } from '../../shared/store/topics/rules.ts';
import { between, reseed } from '../simulation/cloud/chance.ts';
import { Installation } from '../simulation/installation.ts';
import { throttle } from './hot-keys.ts';
import { meter } from './meter.ts';

/** An AWS request takes 10 ms on average, and a push 100 ms. */
const TIMES = { latency: () => between(3, 7), pushMs: 90 };

/** Nothing fails while an audience is set up, so no timer has to finish that. */
const NO_TIMERS = { ofAudience: () => ({ obtainMessage() {}, async sendMessageDelayed() {} }) };

const topicOf = (n) => `whatsapp_business_account:${1 + n}`;
export const newRegistration = () => ({ channel: 'fcm', token: randomBytes(82).toString('hex') });

export async function newInstallation(rule = {}, props = {}) {
  reseed(1);
  const cloud = new Installation({ ...TIMES, ...props });
  await new Rules(cloud.store).put('*', rule);
  return cloud;
}

/** Runs the cloud until it has done all that follows from a call, and gives that call's result. */
export async function settled(cloud, promise) {
  return (await Promise.all([promise, cloud.scheduler.run()]))[0];
}

/** Makes subjects with these topics and one device each, which is the dearest case for a badge. */
async function addSubjects(cloud, count, topics, preferences) {
  const keeper = createSubjectKeeper(cloud.directRuntime(), cloud.store, NO_TIMERS);
  const devices = new Devices(cloud.store);
  for (let n = 0; n < count; n++) {
    const owner = `app:${randomUUID()}`;
    const id = randomUUID();
    const registration = newRegistration();
    await devices.reserve(id, owner, registration);
    await devices.register(id, registration, preferences);
    await keeper.set(owner, () => ({ rights: { topics } }));
  }
}

/**
 * Sends WhatsApp messages, each with a text of its own, evenly over the topics. Gives what that used. With `subjects`,
 * which has their devices' preferences, each device is that of a subject with two more topics. Otherwise each has the
 * `preferences`. With `isThrottled`, keys have their limits.
 */
export async function runWorkload(options) {
  const { callbacks = 1, perSecond = 1, changes = 1, topics = 1, devices = 1, ...others } = options;
  const { rule, subjects, preferences, isThrottled, ...props } = others;
  const cloud = await newInstallation(rule, props);
  if (subjects) await addSubjects(cloud, devices, [0, 1, 2].map(topicOf), subjects);
  for (let n = 0; !subjects && n < topics * devices; n++) {
    const { id } = await new Devices(cloud.store).register(randomUUID(), newRegistration(), preferences);
    await new Subscriptions(cloud.store).put(id, { topic: topicOf(n % topics) });
  }

  const measured = meter(cloud);
  const refused = isThrottled && throttle(cloud, measured.keys);
  const start = cloud.scheduler.now;
  let countedBy = start;
  cloud.on('log', (_level, message) => {
    if (message === 'Changes joined a batch') countedBy = cloud.scheduler.now;
  });
  for (let n = 0; n < callbacks; n++) {
    cloud.scheduler.after((1000 * n) / perSecond, () => {
      const id = String(1 + (n % topics));
      const text = randomBytes(45).toString('base64');
      cloud.post(sample('whatsapp.message', { id, count: changes, text }).body);
    });
  }
  await cloud.scheduler.run();
  assert.equal(total(cloud.sends), callbacks * changes * devices);
  const countedPerSecond = (1000 * callbacks) / (countedBy - start);
  return { ...measured, countedPerSecond, refused: refused?.count, pushes: cloud.sends.length };
}

export async function runSweep() {
  const cloud = new Installation(TIMES);
  const measured = meter(cloud);
  cloud.queues.wakeUps.send(JSON.stringify(SWEEP_PARCEL));
  await cloud.scheduler.run();
  return measured;
}
