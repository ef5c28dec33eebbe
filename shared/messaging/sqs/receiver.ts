import { describeError } from '../../text.ts';
import type { Logger } from '../base-looper.ts';
import { isPermanent, RetryLaterError } from '../errors.ts';
import { type Message, readFromParcel } from '../message.ts';
import type { Routing } from '../messenger.ts';
import { MAX_DELAY_SECONDS, type Queues } from './queues.ts';

/** The part of Lambda's SQS record that a receiver reads. */
export interface QueueRecord {
  messageId: string;
  receiptHandle: string;
  body: string;
  eventSourceARN?: string;
  attributes: { ApproximateReceiveCount: string; SenderId: string };
  messageAttributes?: Record<string, { stringValue?: string }>;
}

/** The part of Lambda's context that a receiver reads. */
export interface Invocation {
  getRemainingTimeInMillis(): number;
}

/** A Lambda handler for an SQS event source with `ReportBatchItemFailures` on. */
export type QueueHandler = (
  event: { Records: QueueRecord[] },
  invocation: Invocation,
) => Promise<{ batchItemFailures: { itemIdentifier: string }[] }>;

export interface ReceiverOptions {
  queues: Queues;
  queueUrl: string;
  deadLetterQueueUrl: string;
  logger?: Logger;
  /** Called when a message has failed and will come back, with the number of its tries so far. */
  onRetry?(tries: number): void;
  /**
   * Called for all the messages of one event in the same turn, so that it can group them. `tries` is 1 for a message
   * that is new or was redriven.
   */
  handleMessage(msg: Message, invocation: Invocation, routing: Routing, tries: number): Promise<void>;
}

const triesOf = ({ attributes }: QueueRecord): number => Number(attributes.ApproximateReceiveCount) || 1;

/**
 * The receiving end of a Messenger. Messages run concurrently and fail alone: one whose handler throws comes back
 * later, and one that can never work goes to the dead-letter queue with its reason.
 *
 * @example
 * const handleMessage = (msg: Message) => resize(msg.obj);
 * export const handler = createReceiver({ queues, queueUrl, deadLetterQueueUrl, handleMessage });
 */
export function createReceiver(options: ReceiverOptions): QueueHandler {
  const { queues, queueUrl, deadLetterQueueUrl, logger = console, onRetry, handleMessage } = options;

  async function read(record: QueueRecord): Promise<[Message, Routing]> {
    const parcel = await queues.open(record.body);
    const msg = readFromParcel(parcel, queues.messenger);
    msg.sendingUid = record.attributes.SenderId;
    const { to, task, async, unordered } = parcel;
    return [msg, { to, task, async, unordered }];
  }

  /** Decides between dead-letter and retry. Returns whether the record is dealt with. */
  async function settleFailure(record: QueueRecord, error: unknown): Promise<boolean> {
    const receives = triesOf(record);
    const fields = { messageId: record.messageId, receives, error: describeError(error) };
    try {
      if (isPermanent(error)) {
        await queues.deadLetter(deadLetterQueueUrl, record.body, fields.error);
        logger.warn('A message was dead-lettered', fields);
        return true;
      }
      logger.warn('A message failed and will be retried', fields);
      onRetry?.(receives);
      const seconds =
        error instanceof RetryLaterError
          ? Math.ceil(error.afterSeconds)
          : Math.min(3 ** (receives - 1), MAX_DELAY_SECONDS);
      await queues.retryIn(queueUrl, record.receiptHandle, seconds);
    } catch (cause) {
      logger.warn('A failed message waits for its visibility timeout', { ...fields, cause: describeError(cause) });
    }
    return false;
  }

  return async ({ Records }, invocation) => {
    const reads = Records.map((record) => ({ record, reading: read(record) }));
    await Promise.allSettled(reads.map(({ reading }) => reading));
    const failures = await Promise.all(
      reads.map(async ({ record, reading }) => {
        try {
          const [msg, routing] = await reading;
          await handleMessage(msg, invocation, routing, triesOf(record));
          return [];
        } catch (error) {
          return (await settleFailure(record, error)) ? [] : [{ itemIdentifier: record.messageId }];
        }
      }),
    );
    return { batchItemFailures: failures.flat() };
  };
}
