import { DurableLoopers } from '../shared/messaging/durable/loopers.ts';
import { Handler } from '../shared/messaging/handler.ts';
import type { Message } from '../shared/messaging/message.ts';
import type { QueueHandler } from '../shared/messaging/sqs/receiver.ts';
import type { Runtime } from '../shared/runtime.ts';
import { parseBatchId } from '../shared/store/batch-id.ts';

/** The pipeline's timers: one durable Looper per topic. */
export interface Timers {
  /** The Handler that a batch's timers go to. */
  of(batchId: string): Handler;
  lambdaHandler: QueueHandler;
}

/** Only the fan-out function handles the timers; the others just set them. */
export function createTimers(
  runtime: Runtime,
  handleMessage?: (msg: Message, handler: Handler) => Promise<void>,
): Timers {
  const { resources, aws, clock, telemetry } = runtime;
  const loopers = new DurableLoopers({
    ...resources.queues.wakeUps,
    tableName: resources.tableName,
    aws,
    clock,
    logger: telemetry,
    // About 17 minutes, like the queues.
    maxAttempts: 11,
    prepare(looper): Handler {
      const handler: Handler = new Handler(looper, handleMessage && ((msg) => handleMessage(msg, handler)));
      return handler;
    },
  });
  return {
    of: (batchId) => loopers.open(`topic/${parseBatchId(batchId).topicKey}`),
    lambdaHandler: loopers.lambdaHandler,
  };
}
