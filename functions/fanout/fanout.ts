import { DELIVER_PAGE, FLUSH, FULL, NEXT_PAGE, RETRY_PAGE, unexpected } from '../../shared/hops.ts';
import type { Handler } from '../../shared/messaging/handler.ts';
import { Message } from '../../shared/messaging/message.ts';
import type { QueueHandler } from '../../shared/messaging/sqs/receiver.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { Batches, isBatchId, isFannedOut, parseBatchId } from '../../shared/store/batches.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { Deliveries } from '../../shared/store/deliveries.ts';
import { Joins } from '../../shared/store/joins.ts';
import { Subscriptions } from '../../shared/store/subscriptions.ts';
import { PAGE_SIZE } from '../../shared/wiring.ts';
import { createQueues } from '../queues.ts';
import { createTimers } from '../timers.ts';
import { planPage } from './page.ts';

/** Runs the topics' Loopers: closes each batch, and hands its subscribers to the deliver function a page at a time. */
export function createFanout(runtime: Runtime): QueueHandler {
  const { resources, telemetry } = runtime;
  const context = new StoreContext(runtime);
  const [batches, joins] = [new Batches(context), new Joins(context)];
  const [subscriptions, deliveries] = [new Subscriptions(context), new Deliveries(context)];
  const deliver = createQueues(runtime).messenger({ queueUrl: resources.queues.deliveries.queueUrl });

  function handOn(batchId: string, page: number): Promise<void> {
    return deliver.send(Message.obtain(null, DELIVER_PAGE, page, 0, batchId), {
      group: parseBatchId(batchId).topicKey,
    });
  }

  /** Goes on from the batch's checkpoint, so a repeated or late message does no harm. */
  async function fanOutPage(batchId: string, handler: Handler): Promise<void> {
    const batch = await batches.close(batchId);
    if (!batch) return telemetry.warn('A batch expired before it was pushed', { batchId });
    if (isFannedOut(batch)) return;

    const number = batch.pages ?? 0;
    const [tallies, subscribers] = await Promise.all([
      joins.talliesOf(batch),
      subscriptions.ofTopic(batch.topic, PAGE_SIZE, batch.cursor),
    ]);
    const page = await deliveries.plan(batchId, number, planPage(batch, tallies, subscribers));
    const audience = page.groups.reduce((sum, { devices }) => sum + devices.length, 0);
    if (audience > 0) await handOn(batchId, number);
    await batches.checkpoint(batchId, number, { audience, filtered: page.filtered.length, cursor: page.cursor });
    if (page.cursor !== undefined) await handler.sendMessage(handler.obtainMessage(NEXT_PAGE, batchId));

    if (number === 0) telemetry.metric('BatchSize', batch.count);
    const fields = { topic: batch.topic, batchId, changes: batch.count, page: number, devices: audience };
    telemetry.info(number === 0 ? 'A batch closed' : 'A page was fanned out', fields);
  }

  async function handleMessage(msg: Message, handler: Handler): Promise<void> {
    const batchId = msg.obj;
    if (!isBatchId(batchId)) throw unexpected(msg);
    switch (msg.what) {
      case FLUSH:
      case NEXT_PAGE:
        return fanOutPage(batchId, handler);
      case FULL:
        await fanOutPage(batchId, handler);
        return handler.removeMessages(FLUSH, batchId);
      case RETRY_PAGE:
        return handOn(batchId, msg.arg1);
      default:
        throw unexpected(msg);
    }
  }

  return createTimers(runtime, handleMessage).lambdaHandler;
}
