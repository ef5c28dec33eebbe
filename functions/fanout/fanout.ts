import {
  FALL_BACK,
  FLUSH,
  FULL,
  malformed,
  NEXT_PAGE,
  READ_RECEIPTS,
  RETRY_PAGE,
  SUMMARIZE,
  unknown,
} from '../../shared/message-codes.ts';
import type { Handler } from '../../shared/messaging/handler.ts';
import { Message } from '../../shared/messaging/message.ts';
import type { QueueHandler } from '../../shared/messaging/sqs/receiver.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { isBatchId, isSummaryId } from '../../shared/store/batches/batch-id.ts';
import { type Batch, Batches, isFannedOut, isFull } from '../../shared/store/batches/batches.ts';
import { Joins } from '../../shared/store/batches/joins.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { checkpointOf, Deliveries, sharesOf } from '../../shared/store/history/deliveries.ts';
import { FetchedValues } from '../../shared/store/history/fetched.ts';
import { Ledgers } from '../../shared/store/inbox/ledgers.ts';
import { isOffer } from '../../shared/store/streams/offers.ts';
import { createMetaApp } from '../common/meta-sync/app.ts';
import { createDeliverer, pageMessage } from '../common/queues.ts';
import { createSubjectKeeper } from '../common/subjects/keeper.ts';
import { createTimers, type TimerCallback } from '../common/timers.ts';
import { createAudienceTimers } from './audience-timers.ts';
import { createFetcher } from './fetcher.ts';
import { createMetaTimers } from './meta-timers.ts';
import { createPlanner } from './planner.ts';

/**
 * A page that was planned before may be being sent right now. Its second message waits this long, so that it finds the
 * outcomes recorded and pushes nothing again.
 */
const REPEAT_DELAY_SECONDS = 5;

/**
 * The fan-out function. It runs the timers: it closes each batch when its window ends, and hands the batch's
 * subscribers to the deliver function a page at a time.
 */
export function createFanout(runtime: Runtime): QueueHandler {
  const { telemetry } = runtime;
  const context = new StoreContext(runtime);
  const batches = new Batches(context);
  const deliveries = new Deliveries(context);
  const joins = new Joins(context);
  const ledgers = new Ledgers(context);
  const app = createMetaApp(runtime, context);
  const fetchValues = createFetcher(app, new FetchedValues(context), runtime);
  const planPage = createPlanner(context, fetchValues);
  const deliver = createDeliverer(runtime);

  /**
   * Plans and queues the batch's next page. The batch's checkpoint says which that is, and a page is planned only once,
   * so a repeated or late message does no harm.
   */
  async function fanOutPage(batchId: string, batch: Batch | undefined, handler: Handler): Promise<void> {
    if (!batch) return telemetry.warn('A batch expired before it was pushed', { batchId });
    if (isFannedOut(batch)) return;

    const number = batch.pages ?? 0;
    const planned = await planPage(batch);
    const page = await deliveries.plan(batchId, number, planned);
    const isRepeat = page !== planned;
    const checkpoint = checkpointOf(page);
    const hasClosed = number === 0 && !isSummaryId(batchId);
    for (const share of sharesOf(page))
      await deliver(batchId, pageMessage(batchId, number, share), isRepeat ? REPEAT_DELAY_SECONDS : 0);
    // The first release's timers have no numbers, so only a checkpoint keeps a second one from going on.
    if (!batch.closer || !hasClosed || page.cursor !== undefined) await batches.checkpoint(batchId, number, checkpoint);
    if (page.cursor !== undefined) await handler.sendMessage(handler.obtainMessage(NEXT_PAGE, batchId));

    if (hasClosed && !isRepeat) telemetry.metric('BatchSize', batch.count);
    const fields = { topic: batch.topic, batchId, changes: batch.count, page: number, devices: checkpoint.audience };
    telemetry.info(hasClosed ? 'A batch closed' : 'A page was fanned out', fields);
  }

  /**
   * A full batch takes no more changes, so its missing values can be fetched before its turn. Otherwise each
   * batch would wait for Meta in turn.
   */
  async function fetchAhead(batchId: string): Promise<void> {
    const batch = await batches.get(batchId);
    if (!batch || batch.closedAt !== undefined) return;
    const { wants } = await joins.contentsOf(batch);
    if (wants) await fetchValues(batch, wants);
  }

  /**
   * Closes the batch if it is full or its window has ended. Its timers can run side by side, so only the one that
   * closed it goes on. A sliding window's end may have moved, and the timer is then set again for the new end. That is
   * cheaper than moving the timer for every change.
   */
  async function close(batchId: string, handler: Handler, msg: Message): Promise<void> {
    const { what, arg1: closer, arg2 } = msg;
    // A message that takes over keeps this one's number, since an earlier try may have closed the batch under it.
    const successor = (code: number): Message => Message.obtain(null, code, closer, 0, batchId);
    // Batches without a window can close in any number at once, and a ledger takes one at a time. So they take turns.
    if (arg2 === 1 && (await ledgers.existsFor(batchId))) {
      if (what === FULL) await fetchAhead(batchId);
      return void (await handler.sendMessage(successor(what)));
    }
    const batch = (await batches.close(batchId, closer, { ifDue: what === FLUSH })) ?? (await batches.get(batchId));
    if (!batch || batch.closer === closer) return fanOutPage(batchId, batch, handler);
    if (batch.closedAt !== undefined) return;
    // A full batch's own message is late, and may be waiting for its turn or be a dead letter.
    if (isFull(batch)) return void (await handler.sendMessage(successor(FULL)));
    // The new timer is ordered, so that it can be found. Without this check, each duplicate would set one more.
    if (!(await handler.hasMessages(FLUSH, batchId))) await handler.sendMessageAtTime(successor(FLUSH), batch.closesAt);
  }

  const steps: Record<number, (batchId: string, handler: Handler, msg: Message) => Promise<void>> = {
    [FLUSH]: close,
    [FULL]: close,
    [SUMMARIZE]: async (batchId, handler, msg) =>
      fanOutPage(batchId, await batches.startClosed(batchId, msg.getData().getString('topic', '')), handler),
    [NEXT_PAGE]: async (batchId, handler) => fanOutPage(batchId, await batches.get(batchId), handler),
    [RETRY_PAGE]: (batchId, _handler, { arg1, arg2 }) =>
      deliver(batchId, pageMessage(batchId, arg1, arg2 === 1 ? 'webhooks' : 'pushes', { isRetry: true })),
    [READ_RECEIPTS]: (batchId, _handler, { arg1 }) =>
      deliver(batchId, Message.obtain(null, READ_RECEIPTS, arg1, 0, batchId)),
  };

  async function handleMessage(msg: Message, handler: Handler): Promise<void> {
    if (msg.what === FALL_BACK) {
      if (!isOffer(msg.obj)) throw malformed(msg);
      return deliver(msg.obj.batchId, Message.obtain(null, FALL_BACK, msg.obj));
    }
    const step = steps[msg.what];
    if (!step) throw unknown(msg);
    if (!isBatchId(msg.obj)) throw malformed(msg);
    await step(msg.obj, handler, msg);
  }

  const timers = createTimers(runtime, {
    topic: handleMessage,
    meta: (msg, handler) => handleMeta(msg, handler),
    audience: (msg, handler) => handleAudience(msg, handler),
  });
  const keeper = createSubjectKeeper(runtime, context, timers);
  const handleMeta: TimerCallback = createMetaTimers(runtime, context, app, keeper);
  const handleAudience: TimerCallback = createAudienceTimers(context, timers, keeper);
  return timers.lambdaHandler;
}
