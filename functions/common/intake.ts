import { type Part, toParts } from '../../shared/batching/part.ts';
import { toWholePart, WHOLE_FROM_BYTES } from '../../shared/batching/whole-part.ts';
import { splitCallback } from '../../shared/callbacks/callback.ts';
import { PARTS, UNREADABLE, type UnreadableCallback, WHOLE_PART } from '../../shared/message-codes.ts';
import { Message } from '../../shared/messaging/message.ts';
import type { Outgoing } from '../../shared/messaging/messenger.ts';
import { MAX_BATCH_MESSAGES } from '../../shared/messaging/sqs/queues.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { createQueues } from './queues.ts';

const PROBLEMS_NAMED = 10;

export type Intake = (body: Buffer, callbackId?: string) => Promise<{ changes: number; unreadable: number }>;

/**
 * Splits a trusted callback into parts and queues them for the aggregate function. It resolves only once SQS has
 * confirmed every message, with the numbers of changes and of unreadable pieces.
 */
export function createIntake(runtime: Runtime): Intake {
  const { resources, clock, telemetry } = runtime;
  const aggregate = createQueues(runtime).messenger({ queueUrl: resources.queues.changes.queueUrl });

  return async (body, callbackId) => {
    const receivedAt = clock.now();
    const { topics, problems } = splitCallback(body);
    const parts = toParts(topics, receivedAt, callbackId);
    const unreadable = problems.length > 0 ? [unreadableMessage(body, problems, { receivedAt, callbackId })] : [];
    await aggregate.sendAll([...partMessages(parts, body, MAX_BATCH_MESSAGES - unreadable.length), ...unreadable]);
    const changes = parts.reduce((sum, part) => sum + part.changes.length, 0);
    telemetry.metric('ChangesReceived', changes);
    return { changes, unreadable: problems.length };
  };
}

/** Each part gets a message of its own while they all fit in one SQS call. Beyond that, parts share messages. */
function partMessages(parts: Part[], body: Buffer, most: number): Outgoing[] {
  const only = parts.length === 1 && body.length >= WHOLE_FROM_BYTES && parts[0];
  if (only) return [{ msg: Message.obtain(null, WHOLE_PART, toWholePart(only, body)), group: only.topic }];
  const shares = Map.groupBy(parts, (_part, index) => index % most);
  return [...shares.values()].map((share) => ({ msg: Message.obtain(null, PARTS, share), group: share[0]?.topic }));
}

function unreadableMessage(
  body: Buffer,
  problems: string[],
  arrival: Pick<UnreadableCallback, 'receivedAt' | 'callbackId'>,
): Outgoing {
  const rest = problems.length > PROBLEMS_NAMED ? [`and ${problems.length - PROBLEMS_NAMED} more`] : [];
  const reason = [...problems.slice(0, PROBLEMS_NAMED), ...rest].join('; ');
  const callback: UnreadableCallback = { ...arrival, reason, body: body.toString('base64') };
  return { msg: Message.obtain(null, UNREADABLE, callback) };
}
