import { createBucket } from '../../shared/aws/bucket.ts';
import { DELIVER_PAGE, POST_PAGE } from '../../shared/message-codes.ts';
import { Message } from '../../shared/messaging/message.ts';
import { Queues } from '../../shared/messaging/sqs/queues.ts';
import { createReceiver, type QueueHandler, type ReceiverOptions } from '../../shared/messaging/sqs/receiver.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { parseBatchId } from '../../shared/store/batches/batch-id.ts';
import type { Share } from '../../shared/store/history/deliveries.ts';
import type { Telemetry } from '../../shared/telemetry.ts';
import type { QueueUrls } from '../../shared/wiring.ts';

/** By this try, a queue's message has been failing for two minutes, and a timer for half a minute. */
const FAILING_FROM_TRY = 6;

/** The pipeline's Messengers. Parcels too big for SQS go through its bucket. */
export function createQueues({ resources, aws }: Runtime): Queues {
  return new Queues({ aws: aws.sqs, bucket: createBucket(resources.bucketName, aws.s3) });
}

/**
 * Sends messages about a batch to the deliver function. Each has its topic as its group, so none starves the others.
 * Those for webhooks take the queue of their own, if there is one.
 */
export function createDeliverer(
  runtime: Runtime,
): (batchId: string, msg: Message, delaySeconds?: number) => Promise<void> {
  const queues = createQueues(runtime);
  const { deliveries, webhooks = deliveries } = runtime.resources.queues;
  return (batchId, msg, delaySeconds) => {
    const { queueUrl } = msg.what === POST_PAGE ? webhooks : deliveries;
    return queues.send({ queueUrl }, [{ msg, group: parseBatchId(batchId).topicKey, delaySeconds }]);
  };
}

/** The message that has one share of a page delivered. */
export function pageMessage(batchId: string, page: number, share: Share, { isRetry = false } = {}): Message {
  return Message.obtain(null, share === 'webhooks' ? POST_PAGE : DELIVER_PAGE, page, Number(isRetry), batchId);
}

/**
 * The handler of a function that reads several queues. `handlerFor` is given each queue's position among them. An event
 * has records of one queue, whose name ends both its ARN and its URL.
 */
export function receiveFrom(
  runtime: Runtime,
  sources: QueueUrls[],
  handlerFor: (position: number) => ReceiverOptions['handleMessage'],
): QueueHandler {
  const common = { queues: createQueues(runtime), ...reportingTo(runtime.telemetry) };
  const receivers = sources.map((urls, at) => createReceiver({ ...urls, ...common, handleMessage: handlerFor(at) }));
  return (event, invocation) => {
    const name = event.Records[0]?.eventSourceARN?.split(':').at(-1);
    const at = sources.findIndex(({ queueUrl }) => queueUrl.split('/').at(-1) === name);
    return (receivers[Math.max(at, 0)] as QueueHandler)(event, invocation);
  };
}

/**
 * Publishes a metric for messages that keep failing. Nothing else would show them: Lambda does not count them as
 * errors, and SQS leaves them out of a queue's age.
 */
export function reportingTo(telemetry: Telemetry): Pick<ReceiverOptions, 'logger' | 'onRetry'> {
  return {
    logger: telemetry,
    onRetry(tries) {
      if (tries >= FAILING_FROM_TRY) telemetry.metric('MessagesFailing', 1);
    },
  };
}
