import { DELIVER_PAGE, malformed, unknown } from '../../shared/message-codes.ts';
import type { Message } from '../../shared/messaging/message.ts';
import { createReceiver, type Invocation, type QueueHandler } from '../../shared/messaging/sqs/receiver.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { HeldPushes } from '../../shared/store/audiences/held-pushes.ts';
import { isBatchId } from '../../shared/store/batches/batch-id.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { Deliveries, type Delivery, type ReadPage, UNTRIED } from '../../shared/store/history/deliveries.ts';
import { createQueues, reportingTo } from '../common/queues.ts';
import { createTimers } from '../common/timers.ts';
import { createBadgeStep } from './badges.ts';
import { cacheChannels } from './channels.ts';
import { createHoldStep } from './hold.ts';
import { createPushMaker } from './push-maker.ts';
import { createRecipientStep } from './recipients.ts';
import { report } from './report.ts';
import { createSender } from './sender.ts';

/** The time that is kept free at the end of an invocation, to record the outcomes after the last send. */
const RESERVE_MS = 15_000;

/** The deliver function. It sends a page's pushes, records each outcome, and sets a timer for those to try again. */
export function createDeliver(runtime: Runtime, channels = cacheChannels(runtime)): QueueHandler & { close(): void } {
  const { resources, clock, telemetry } = runtime;
  const context = new StoreContext(runtime);
  const deliveries = new Deliveries(context);
  const timers = createTimers(runtime);
  const findRecipients = createRecipientStep(context);
  const hold = createHoldStep(new HeldPushes(context), timers, clock);
  const addBadges = createBadgeStep(context);
  const send = createSender(new Devices(context), runtime);

  /** Holds or sends the pushes that are due. Returns all of the page's deliveries, as they were recorded. */
  async function deliverDue(
    batchId: string,
    number: number,
    { page, progress, name }: ReadPage,
    deadline: number,
  ): Promise<Delivery[]> {
    const slots = page.groups
      .flatMap(({ tallies, devices }) => devices.map((id) => ({ id, kindCounts: tallies })))
      .map((slot, index) => ({ ...slot, delivery: progress.deliveries[index] ?? UNTRIED }));
    const now = clock.now();
    const due = slots.filter(({ delivery }) => delivery.status === 'pending' && delivery.retryAt <= now);
    if (due.length === 0) return progress.deliveries;

    const [recipients, current] = await Promise.all([findRecipients(batchId, page, due), channels.get()]);
    const toSend = await hold(batchId, page, recipients);
    await addBadges(toSend);
    const attempts = await send(toSend, { channels: current, pushFor: createPushMaker(batchId, page, name), deadline });
    report(telemetry, attempts, { batchId, page: number, delayMs: clock.now() - page.openedAt });
    return deliveries.record(batchId, number, { ...progress, deliveries: slots.map(({ delivery }) => delivery) });
  }

  async function deliverPage(batchId: string, number: number, deadline: number): Promise<void> {
    const found = await deliveries.get(batchId, number);
    if (!found) return telemetry.warn('A page expired before it was delivered', { batchId, page: number });
    const results = await deliverDue(batchId, number, found, deadline);
    const retryAt = Math.min(...results.flatMap((delivery) => (delivery.status === 'pending' ? delivery.retryAt : [])));
    // The time comes from the record, so every duplicate of this delivery sets the very same timer.
    if (Number.isFinite(retryAt)) await timers.retryPage(batchId, number, retryAt);
  }

  async function handleMessage(msg: Message, invocation: Invocation): Promise<void> {
    if (msg.what !== DELIVER_PAGE) throw unknown(msg);
    if (!isBatchId(msg.obj)) throw malformed(msg);
    await deliverPage(msg.obj, msg.arg1, clock.now() + invocation.getRemainingTimeInMillis() - RESERVE_MS);
  }

  const queue = resources.queues.deliveries;
  const receiver = createReceiver({
    ...queue,
    queues: createQueues(runtime),
    ...reportingTo(telemetry),
    handleMessage,
  });
  return Object.assign(receiver, { close: channels.close });
}
