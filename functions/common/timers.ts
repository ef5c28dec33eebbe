import { fingerprint } from '../../shared/json.ts';
import { FALL_BACK, READ_RECEIPTS, RETRY_PAGE } from '../../shared/message-codes.ts';
import type { DurableLooper } from '../../shared/messaging/durable/looper.ts';
import { DurableLoopers } from '../../shared/messaging/durable/loopers.ts';
import { Handler } from '../../shared/messaging/handler.ts';
import { Message } from '../../shared/messaging/message.ts';
import type { QueueHandler } from '../../shared/messaging/sqs/receiver.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { parseBatchId } from '../../shared/store/batches/batch-id.ts';
import { topicKey } from '../../shared/store/context.ts';
import type { Share } from '../../shared/store/history/deliveries.ts';
import type { Offer } from '../../shared/store/streams/offers.ts';
import { FUNCTIONS } from '../../shared/wiring.ts';
import { reportingTo } from './queues.ts';

/**
 * The pipeline's timers. They are delayed messages on durable Loopers: one Looper for each topic, one for each user,
 * one for each subscription at Meta, and one for each subject or device that is changed.
 */
export interface Timers {
  /** The Handler that a batch's timers go to. */
  of(batchId: string): Handler;
  /** The Handler for a user's id, or for a subscription's target. */
  ofMeta(name: string): Handler;
  /** The Handler for a subject's owner, or for a device's id. */
  ofAudience(name: string): Handler;
  /** Sets a timer that delivers a page again at that time. Calls with the same values share one timer. */
  retryPage(batchId: string, page: number, share: Share, at: number): Promise<void>;
  /** Sets a timer that has a page's receipts read. Equal calls share one timer too. */
  readReceipts(batchId: string, page: number, at: number): Promise<void>;
  /** Sets the timer that pushes to those who have not acknowledged an offer. Equal calls share one timer too. */
  fallBack(offer: Offer, at: number): Promise<void>;
  /** Deletes a topic's Looper with its stored timers. An unordered one that SQS holds still runs. */
  forget(topic: string): Promise<void>;
  lambdaHandler: QueueHandler;
}

export type TimerCallback = (msg: Message, handler: Handler) => Promise<void>;

/** The first word of a Looper's name. */
type LooperKind = 'topic' | 'meta' | 'audience';

/** When a timer makes sure that the work of a request is done. By then that request's function has ended. */
export const FOLLOW_UP_MS = 2 * FUNCTIONS.api.timeoutSeconds * 1000;

/** Only the fan-out function handles the timers; the others just set them. */
export function createTimers(runtime: Runtime, callbacks?: Record<LooperKind, TimerCallback>): Timers {
  const { resources, aws, clock, telemetry } = runtime;
  const loopers = new DurableLoopers({
    ...resources.queues.wakeUps,
    tableName: resources.tableName,
    aws,
    clock,
    ...reportingTo(telemetry),
    // With the Looper's backoff, these attempts span about 17 minutes.
    maxAttempts: 11,
    prepare(looper): Handler {
      const callback = callbacks && (callbacks[looper.name.split('/')[0] as LooperKind] ?? callbacks.topic);
      const handler: Handler = new Handler(looper, callback && ((msg) => callback(msg, handler)));
      return handler;
    },
  });
  const ofKey = (key: string): Handler => loopers.open(`topic/${key}`);
  const of = (batchId: string): Handler => ofKey(parseBatchId(batchId).topicKey);
  async function sendMerged(batchId: string, msg: Message, at: number): Promise<void> {
    const handler = of(batchId);
    msg.setTarget(handler);
    await (handler.getLooper() as DurableLooper).sendMerged(msg, at);
  }
  return {
    of,
    retryPage: (batchId, page, share, at) =>
      sendMerged(batchId, Message.obtain(null, RETRY_PAGE, page, Number(share === 'webhooks'), batchId), at),
    readReceipts: (batchId, page, at) => sendMerged(batchId, Message.obtain(null, READ_RECEIPTS, page, 0, batchId), at),
    fallBack: ({ batchId, page, id }, at) =>
      sendMerged(batchId, Message.obtain(null, FALL_BACK, { batchId, page, id }), at),
    ofMeta: (name) => loopers.open(`meta/${fingerprint(name)}`),
    ofAudience: (name) => loopers.open(`audience/${fingerprint(name)}`),
    forget: (topic) => (ofKey(topicKey(topic)).getLooper() as DurableLooper).forget(),
    lambdaHandler: loopers.lambdaHandler,
  };
}

/**
 * Sets the next run of a repeating timer, unless one is pending. So if a fault has started the timer twice, only one of
 * the two goes on repeating.
 */
export async function repeatIn(handler: Handler, what: number, obj: string, delayMs: number): Promise<void> {
  if (!(await handler.hasMessages(what))) await handler.sendMessageDelayed(handler.obtainMessage(what, obj), delayMs);
}
