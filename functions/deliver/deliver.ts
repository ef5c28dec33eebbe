import pMap from 'p-map';
import { DELIVER_PAGE, RETRY_PAGE, unexpected } from '../../shared/hops.ts';
import type { Message } from '../../shared/messaging/message.ts';
import { createReceiver, type Invocation, type QueueHandler } from '../../shared/messaging/sqs/receiver.ts';
import type { Outcome, Push } from '../../shared/push/channel.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { isBatchId } from '../../shared/store/batches.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { Deliveries, type Delivery } from '../../shared/store/deliveries.ts';
import { type Device, Devices } from '../../shared/store/devices.ts';
import { describeError } from '../../shared/text.ts';
import { createQueues } from '../queues.ts';
import { createTimers } from '../timers.ts';
import { type Channels, keepChannels } from './channels.ts';
import { type Attempt, report } from './report.ts';
import { planRetry } from './retry.ts';

/** Left over, after the last send, to record what happened. */
const RESERVE_MS = 15_000;
const CONCURRENT_SENDS = 200;
const UNTRIED: Delivery = { status: 'pending', attempts: 0, retryAt: 0 };

interface Round {
  channels: Channels;
  deadline: number;
  /** One for the whole page, so that its retries fall due together. */
  jitter: number;
  attempts: Attempt[];
}

/** Sends a page's pushes, records what became of each, and sets a timer for those to try again. */
export function createDeliver(runtime: Runtime): QueueHandler & { close(): void } {
  const { resources, clock, telemetry } = runtime;
  const context = new StoreContext(runtime);
  const [deliveries, devices] = [new Deliveries(context), new Devices(context)];
  const timers = createTimers(runtime);
  const channels = keepChannels(runtime);

  async function deliverTo(device: Device | undefined, push: Push, attempts: number, round: Round): Promise<Delivery> {
    if (device?.status !== 'active') return { status: 'gone', reason: device?.reason ?? 'The device was deleted' };
    if (clock.now() >= push.expiresAt) return { status: 'failed', reason: 'Expired before it could be sent' };
    const { channel } = device.registration;
    const outcome = await round.channels[channel]
      .send(device.registration, push, round.deadline)
      .catch((error): Outcome => ({ status: 'rejected', reason: `It could not be sent: ${describeError(error)}` }));
    round.attempts.push({ channel, outcome });

    switch (outcome.status) {
      case 'sent':
        return outcome;
      case 'retry':
        return planRetry(outcome, { push, attempts: attempts + 1, now: clock.now(), jitter: round.jitter });
      case 'gone':
        // A failure here must not lose the page's other outcomes. The next push finds the device gone again.
        await devices.retire(device, outcome.reason, outcome.since ?? device.registeredAt).catch((error) => {
          telemetry.warn('A device could not be marked as gone', { deviceId: device.id, error: describeError(error) });
        });
        return { status: 'gone', reason: outcome.reason };
      default:
        return { status: 'failed', reason: outcome.reason };
    }
  }

  async function deliverPage(batchId: string, number: number, deadline: number): Promise<void> {
    const found = await deliveries.get(batchId, number);
    if (!found) return telemetry.warn('A page expired before it was delivered', { batchId, page: number });
    const { page, progress } = found;
    const targets = page.groups.flatMap(({ push, devices }) => devices.map((id) => ({ id, push })));
    let results = targets.map((_target, index) => progress.deliveries[index] ?? UNTRIED);
    const now = clock.now();
    const due = targets.flatMap((target, index) => {
      const delivery = results[index];
      return delivery?.status === 'pending' && delivery.retryAt <= now
        ? { ...target, index, attempts: delivery.attempts }
        : [];
    });

    if (due.length > 0) {
      const [known, current] = await Promise.all([devices.getAll(due.map(({ id }) => id)), channels.get()]);
      const round: Round = { channels: current, deadline, jitter: Math.random(), attempts: [] };
      const send = async ({ id, push, index, attempts }: (typeof due)[number]): Promise<void> => {
        results[index] = await deliverTo(known.get(id), push, attempts, round);
      };
      await pMap(due, send, { concurrency: CONCURRENT_SENDS });
      results = await deliveries.record(batchId, number, { ...progress, deliveries: results });
      report(telemetry, round.attempts, { batchId, page: number, delayMs: clock.now() - page.openedAt });
    }

    const retryAt = Math.min(...results.flatMap((delivery) => (delivery.status === 'pending' ? delivery.retryAt : [])));
    if (!Number.isFinite(retryAt)) return;
    const handler = timers.of(batchId);
    await handler.sendMessageAtTime(handler.obtainMessage(RETRY_PAGE, number, 0, batchId), retryAt);
  }

  async function handleMessage(msg: Message, invocation: Invocation): Promise<void> {
    if (msg.what !== DELIVER_PAGE || !isBatchId(msg.obj)) throw unexpected(msg);
    await deliverPage(msg.obj, msg.arg1, clock.now() + invocation.getRemainingTimeInMillis() - RESERVE_MS);
  }

  const queue = resources.queues.deliveries;
  const receiver = createReceiver({ ...queue, queues: createQueues(runtime), logger: telemetry, handleMessage });
  return Object.assign(receiver, { close: channels.close });
}
