import { DELIVER_PAGE, FALL_BACK, malformed, POST_PAGE, READ_RECEIPTS, unknown } from '../../shared/message-codes.ts';
import type { Message } from '../../shared/messaging/message.ts';
import type { Invocation, QueueHandler } from '../../shared/messaging/sqs/receiver.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { isBatchId } from '../../shared/store/batches/batch-id.ts';
import { StoreContext } from '../../shared/store/context.ts';
import {
  Deliveries,
  type Delivery,
  isUntried,
  type Pending,
  type ReadPage,
  type Share,
  shareOf,
  UNTRIED,
} from '../../shared/store/history/deliveries.ts';
import { isOffer, type Offer } from '../../shared/store/streams/offers.ts';
import { receiveFrom } from '../common/queues.ts';
import { createTimers } from '../common/timers.ts';
import { cacheChannels } from './channels.ts';
import type { DueDelivery } from './due-delivery.ts';
import { createPushMaker } from './push-maker.ts';
import { createPusher } from './pusher.ts';
import { createReceiptStep, nextReadOf } from './receipts.ts';
import { createRecipientStep, type Slot } from './recipients.ts';
import { createStreamer } from './streamer.ts';

/** The time that is kept free at the end of an invocation, to record the outcomes after the last send. */
const RESERVE_MS = 15_000;

/**
 * What a message asks for, of one share of a page: all deliveries that are due, only the retries, only those of one
 * offer, or only the receipts. They can run at the same time, so each leaves the other deliveries alone.
 */
interface Job {
  batchId: string;
  number: number;
  share: Share;
  isRetry?: boolean;
  isForReceipts?: boolean;
  offer?: Offer;
  deadline: number;
}

/** Whether a delivery waits for a push. One that waits for an acknowledgement is left to its offer's timer. */
const awaitsPush = (delivery: Delivery): delivery is Pending => delivery.status === 'pending' && !delivery.offer;
const awaitsRetry = (delivery: Delivery): delivery is Pending => awaitsPush(delivery) && !isUntried(delivery);

/**
 * The deliver function. It sends a page's batch on streams and as pushes, records each outcome, and sets timers for
 * those that are not settled.
 */
export function createDeliver(runtime: Runtime, channels = cacheChannels(runtime)): QueueHandler & { close(): void } {
  const { resources, clock, telemetry } = runtime;
  const context = new StoreContext(runtime);
  const deliveries = new Deliveries(context);
  const timers = createTimers(runtime);
  const findRecipients = createRecipientStep(context);
  const streamer = createStreamer(runtime, context);
  const push = createPusher(runtime, context, timers);
  const readReceipts = createReceiptStep(runtime, context);

  /** Sets the timer of each offer that recorded deliveries wait for, other than the job's own. */
  async function setFallbacks({ batchId, number, offer }: Job, recorded: Delivery[]): Promise<void> {
    const times = new Map(recorded.flatMap((one) => ('offer' in one && one.offer ? [[one.offer, one.retryAt]] : [])));
    for (const [id, at] of times) if (id !== offer?.id) await timers.fallBack({ batchId, page: number, id }, at);
  }

  /** Streams, holds or pushes what is due. Streams and pushes go side by side, so that neither waits for the other. */
  async function send(
    job: Job,
    { page, name }: ReadPage,
    due: Slot[],
    record: () => Promise<Delivery[]>,
  ): Promise<void> {
    const { batchId, number } = job;
    const [recipients, current] = await Promise.all([findRecipients(page, due), channels.get()]);
    const pushFor = createPushMaker(batchId, page, name);
    const options = { ...job, page, channels: current, pushFor };

    async function streamOrPush(connected: DueDelivery[]): Promise<void> {
      const left = await streamer.offer({ batchId, page: number, topic: page.topic }, connected, pushFor);
      const waiting = left.length < connected.length && record().then((recorded) => setFallbacks(job, recorded));
      await Promise.all([push(left, options), waiting]);
    }

    const { connected, others = [] } = Object.groupBy(recipients, (one) =>
      streamer.mayOffer(one, pushFor) ? 'connected' : 'others',
    );
    await Promise.all([connected && streamOrPush(connected), push(others, options)]);
  }

  /** Returns the deliveries of the job's share, as they were recorded. */
  async function deliverDue(job: Job, found: ReadPage): Promise<Delivery[]> {
    const { page, progress } = found;
    const slots = page.groups
      .flatMap(({ tallies, devices }) => devices.map((id) => ({ id, kindCounts: tallies })))
      .map((slot, position): Slot => {
        const delivery = progress.deliveries[position] ?? UNTRIED;
        return { ...slot, position, delivery, round: delivery.round };
      });
    const own = slots.filter(({ id }) => shareOf(page, id) === job.share);
    let written = slots.map(({ delivery }) => delivery);
    let recorded = progress.deliveries;

    /** Stores the slots' outcomes, if any has changed. */
    async function record(): Promise<Delivery[]> {
      if (slots.some(({ delivery }, at) => delivery !== written[at])) {
        written = slots.map(({ delivery }) => delivery);
        const outcomes = slots.map(({ delivery, round }) => (round ? { ...delivery, round } : delivery));
        recorded = await deliveries.record(job.batchId, job.number, { ...progress, deliveries: outcomes });
      }
      return own.flatMap(({ position }) => recorded[position] ?? []);
    }

    if (job.isForReceipts) {
      await readReceipts(own, { ...job, page, channels: await channels.get() });
      return record();
    }
    const now = clock.now();
    const isWaiting = job.isRetry ? awaitsRetry : awaitsPush;
    const due = job.offer
      ? await streamer.collect(job.offer, own)
      : own.filter(({ delivery }) => isWaiting(delivery) && delivery.retryAt <= now);
    if (due.length > 0) await send(job, found, due, record);
    return record();
  }

  async function deliverPage(job: Job): Promise<void> {
    const { batchId, number, share } = job;
    const found = await deliveries.get(batchId, number);
    if (!found) return telemetry.warn('A page expired before it was delivered', { batchId, page: number });
    // An earlier try may have stopped between recording an offer and setting its timer.
    if (!job.isRetry && share === 'pushes') await setFallbacks(job, found.progress.deliveries);
    const recorded = await deliverDue(job, found);
    // The times come from the record, so every duplicate of this delivery sets the very same timers.
    const retryAt = Math.min(...recorded.filter(awaitsRetry).map((delivery) => delivery.retryAt));
    if (Number.isFinite(retryAt)) await timers.retryPage(batchId, number, share, retryAt);
    const readAt = nextReadOf(recorded);
    if (Number.isFinite(readAt)) await timers.readReceipts(batchId, number, readAt);
  }

  async function handleMessage(msg: Message, invocation: Invocation): Promise<void> {
    const deadline = clock.now() + invocation.getRemainingTimeInMillis() - RESERVE_MS;
    await deliverPage({ ...jobOf(msg), deadline });
  }

  const { deliveries: usual, webhooks } = resources.queues;
  const receiver = receiveFrom(runtime, webhooks ? [usual, webhooks] : [usual], () => handleMessage);
  return Object.assign(receiver, { close: channels.close });
}

function jobOf(msg: Message): Omit<Job, 'deadline'> {
  const { what, obj, arg1: number, arg2 } = msg;
  if (what === FALL_BACK) {
    if (!isOffer(obj)) throw malformed(msg);
    return { batchId: obj.batchId, number: obj.page, share: 'pushes', offer: obj };
  }
  if (![DELIVER_PAGE, POST_PAGE, READ_RECEIPTS].includes(what)) throw unknown(msg);
  if (!isBatchId(obj)) throw malformed(msg);
  const share = what === POST_PAGE ? 'webhooks' : 'pushes';
  return { batchId: obj, number, share, isRetry: arg2 === 1, isForReceipts: what === READ_RECEIPTS };
}
