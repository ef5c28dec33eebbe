import { setTimeout as sleep } from 'node:timers/promises';
import { Table } from '../../shared/aws/table.ts';
import { entriesToSweep } from '../../shared/messaging/durable/entries.ts';
import type { QueueHandler } from '../../shared/messaging/sqs/receiver.ts';
import { entriesOfQueues } from '../../shared/wiring.ts';
import { type Backend, queueNameOf } from '../backend.ts';
import type { Emulators } from '../emulators/emulators.ts';
import type { QueuedMessage } from '../emulators/worker.ts';
import type { Local } from '../runtime.ts';
import { MovableClock } from './movable-clock.ts';

const SETTLE_TIMEOUT_MS = 120_000;

/** Controls a test pipeline's clock. It can wait until the pipeline is idle, and move time on to its next timer. */
export class Timeline {
  readonly clock = new MovableClock();
  /** Receives that have failed. Their messages are still held in the queue, but nobody is working on them. */
  readonly #failed = new Set<string>();

  readonly watch =
    (handler: QueueHandler): QueueHandler =>
    async (event, invocation) => {
      const result = await handler(event, invocation);
      for (const { messageId, attributes } of event.Records) {
        const failed = result.batchItemFailures.some(({ itemIdentifier }) => itemIdentifier === messageId);
        if (failed) this.#failed.add(`${messageId} ${attributes.ApproximateReceiveCount}`);
      }
      return result;
    };

  /** Waits until nothing is running or due. Returns the messages that are waiting for a later time. */
  async settle({ backend, gateway }: Local): Promise<QueuedMessage[]> {
    const names = entriesOfQueues(backend.resources.queues).map(([, { queueUrl }]) => queueNameOf(queueUrl));
    for (const giveUpAt = Date.now() + SETTLE_TIMEOUT_MS; ; await sleep(3)) {
      const isStreamIdle = (): boolean => gateway?.isIdle() ?? true;
      const wasIdle = isStreamIdle();
      const messages = await emulatorsOf(backend).inspect(names);
      const busy = messages.find((message) => this.#isBusy(message));
      if (!busy && wasIdle && isStreamIdle()) return messages;
      if (Date.now() > giveUpAt)
        throw new Error(`The pipeline did not come to rest: ${busy?.queue ?? 'the stream'} is still busy`);
    }
  }

  /** Moves time on, stopping at each timer on the way so that it runs at its own time. */
  async advance(local: Local, ms: number): Promise<void> {
    if (!(ms >= 0 && Number.isFinite(ms))) throw new RangeError(`Time only moves forward; got ${ms} ms`);
    const { backend, pollers } = local;
    const table = new Table(backend.resources.tableName, backend.aws.dynamodb);
    let queued = await this.settle(local);
    const end = this.clock.now() + ms;
    let now: number;
    // The loop stops only after a round that started at or after `end`. The clock also runs by itself, so it can pass
    // further timers while an earlier one runs.
    do {
      now = this.clock.now();
      const nextInQueue = Math.min(end, ...queued.map(({ visibleAt }) => visibleAt));
      // A timer too far off for SQS has no message yet: the sweep finds it.
      const timers = await Array.fromAsync(entriesToSweep(table, nextInQueue), ({ when }) => when);
      this.clock.jump(Math.max(Math.min(nextInQueue, ...timers.filter((when) => when > now)) - this.clock.now(), 0));
      await emulatorsOf(backend).setClockOffset(this.clock.offset);
      if (timers.length > 0) await pollers.sweep();
      queued = await this.settle(local);
    } while (now < end);
  }

  #isBusy({ messageId, receives, receiptHandle, visibleAt }: QueuedMessage): boolean {
    const running = receiptHandle !== undefined && !this.#failed.has(`${messageId} ${receives}`);
    return running || visibleAt <= this.clock.now();
  }
}

function emulatorsOf({ emulators, outside }: Backend): Emulators {
  if (emulators && !outside.sqs) return emulators;
  throw new Error(
    "A test pipeline moves its own queues' time, so it cannot use GRAPHPUSH_AWS_ENDPOINT or AWS_ENDPOINT_URL_SQS",
  );
}
