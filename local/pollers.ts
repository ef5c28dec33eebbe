import { keepSweeping } from '../shared/messaging/durable/sweeper.ts';
import { poll } from '../shared/messaging/sqs/poller.ts';
import { Queues } from '../shared/messaging/sqs/queues.ts';
import type { QueueHandler } from '../shared/messaging/sqs/receiver.ts';
import type { Runtime } from '../shared/runtime.ts';
import { entriesOfQueues, FUNCTIONS, kindOf, QUEUES, type QueueKind } from '../shared/wiring.ts';

/** Lambda starts with this many invocations per queue. */
const CONCURRENCY = 5;

export interface Pollers {
  /** Asks the Loopers to sweep, as the schedule does each minute. */
  sweep(): Promise<void>;
  /** Resolves once the running invocations have ended. */
  stop(): Promise<void>;
}

/** What AWS does around the queue-driven functions: the event source mappings, and the sweep's schedule. */
export function startPollers(
  { resources, aws, telemetry }: Runtime,
  handlerOf: (queue: QueueKind) => QueueHandler,
  isSqsOutside: boolean,
): Pollers {
  const stopping = new AbortController();
  const polling = entriesOfQueues(resources.queues).map(([name, { queueUrl }]) =>
    poll({
      aws: aws.sqs,
      queueUrl,
      handler: handlerOf(kindOf(name)),
      batchSize: QUEUES[kindOf(name)].batchSize,
      timeoutSeconds: FUNCTIONS[QUEUES[kindOf(name)].consumer].timeoutSeconds,
      concurrency: CONCURRENCY,
      // An external SQS carries on with a long poll after this process has stopped, and that poll would take and hide
      // messages that are meant for the next start. So polls are kept short there.
      waitSeconds: isSqsOutside ? 1 : undefined,
      logger: telemetry,
      signal: stopping.signal,
    }),
  );

  const loopers = new Queues({ aws: aws.sqs }).messenger({ queueUrl: resources.queues.wakeUps.queueUrl });
  return {
    sweep: keepSweeping(loopers, telemetry, stopping.signal),
    async stop() {
      stopping.abort();
      await Promise.all(polling);
    },
  };
}
