import { setTimeout as sleep } from 'node:timers/promises';
import { type Part, partIdFor, SEND_MODES } from '../../shared/batching/part.ts';
import { fromWholePart } from '../../shared/batching/whole-part.ts';
import { isTopic } from '../../shared/callbacks/change.ts';
import { asObject, isObject, recordOf } from '../../shared/json.ts';
import {
  malformed,
  PARTS,
  UNREADABLE,
  type UnreadableCallback,
  unknown,
  WHOLE_PART,
} from '../../shared/message-codes.ts';
import type { Message } from '../../shared/messaging/message.ts';
import type { QueueHandler } from '../../shared/messaging/sqs/receiver.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { Batches } from '../../shared/store/batches/batches.ts';
import { Claims } from '../../shared/store/batches/claims.ts';
import { FirstAtOnceLocks } from '../../shared/store/batches/first-at-once-locks.ts';
import { Joins } from '../../shared/store/batches/joins.ts';
import { Parts } from '../../shared/store/batches/parts.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { Unreadable } from '../../shared/store/history/unreadable.ts';
import { createRuleCache } from '../../shared/store/topics/rule-cache.ts';
import { receiveFrom } from '../common/queues.ts';
import { createTimers } from '../common/timers.ts';
import { createClaimer } from './claimer.ts';
import { createFlushScheduler } from './flushes.ts';
import { gatherBy, settleAll } from './gather.ts';
import { createJoiner } from './joiner.ts';
import { reportRevocations } from './revocations.ts';

/**
 * How many topics are worked on at once. The rest wait, so that the first topics' windows start early and the steps of
 * one join stay close together.
 */
const CONCURRENT_TOPICS = 50;

/**
 * An invocation lasts this much longer once it has sent an urgent batch on its way. Each invocation can make one for a
 * topic, and this keeps all the workers together within the limit of the topic's Looper, where such batches take turns.
 */
const PAUSE_AFTER_URGENT_MS = 100;

/** A part, and when this invocation got it. */
interface Arrival {
  part: Part;
  at: number;
}

/**
 * The aggregate function. It drops duplicates, and counts each remaining change into exactly one batch of its topic.
 */
export function createAggregate(runtime: Runtime): QueueHandler {
  const { resources, settings, clock, telemetry } = runtime;
  const context = new StoreContext(runtime);
  const batches = new Batches(context);
  const unreadable = new Unreadable(context);
  const timers = createTimers(runtime);
  const scheduleFlush = createFlushScheduler(timers, clock);
  const join = createJoiner({
    batches,
    parts: new Parts(context),
    joins: new Joins(context),
    scheduleFlush,
    settings,
    clock,
    telemetry,
  });
  const ruleOf = createRuleCache(context);
  const claim = createClaimer({
    claims: new Claims(context),
    firstAtOnceLocks: new FirstAtOnceLocks(context),
    batches,
    settings,
    clock,
    telemetry,
  });

  /** Claims and joins one topic's parts. The result has a promise for each part, so that each can fail alone. */
  async function aggregateTopic(topic: string, arrivals: Arrival[]): Promise<Promise<void>[]> {
    const parts = arrivals.map(({ part }) => part);
    // A single claim is soon made, so the batch that is found now will most likely still be the one to join.
    const isLone = parts.length === 1 && parts[0]?.changes.length === 1;
    const [rule, found] = await Promise.all([
      ruleOf(topic, Math.max(...arrivals.map(({ at }) => at))),
      isLone ? batches.next(topic) : undefined,
    ]);
    const { partsByMode, windowEnd, failures } = await claim(topic, rule, parts);
    await reportRevocations(topic, Object.values(partsByMode).flat(), timers);
    const failuresByMode = recordOf(SEND_MODES, (mode) =>
      join({ topic, mode, rule, windowEnd }, partsByMode[mode], found),
    );
    await Promise.all(Object.values(failuresByMode));
    const pause = partsByMode.urgent.length > 0 ? sleep(PAUSE_AFTER_URGENT_MS) : undefined;
    return parts.map(async ({ id }) => {
      await pause;
      if (failures.has(id)) throw failures.get(id);
      for (const mode of SEND_MODES) {
        const failed = await failuresByMode[mode];
        if (failed.has(partIdFor(mode, id))) throw failed.get(partIdFor(mode, id));
      }
    });
  }

  // All of an invocation's parts of one topic are joined together, so the topic's open batch is written once and not
  // once for each part.
  const gather = gatherBy(({ part }: Arrival) => part.topic, aggregateTopic, CONCURRENT_TOPICS);
  const aggregate = (part: Part): Promise<void> => gather({ part, at: clock.now() });

  async function handleMessage(msg: Message): Promise<void> {
    switch (msg.what) {
      case PARTS:
        if (!Array.isArray(msg.obj) || !msg.obj.every(isPart)) throw malformed(msg);
        await settleAll(msg.obj.map(aggregate));
        return;
      case WHOLE_PART: {
        const part = fromWholePart(msg.obj);
        if (!isPart(part)) throw malformed(msg);
        return aggregate(part);
      }
      case UNREADABLE: {
        if (!isUnreadableCallback(msg.obj)) throw malformed(msg);
        const id = await unreadable.keep(msg.obj);
        telemetry.metric('CallbacksUnreadable', 1);
        telemetry.warn('A signed callback could not be read and was kept', {
          unreadableId: id,
          reason: msg.obj.reason,
        });
        return;
      }
      default:
        throw unknown(msg);
    }
  }

  return receiveFrom(runtime, [resources.queues.changes], () => handleMessage);
}

function isPart(value: unknown): value is Part {
  const { id, topic, receivedAt, changes } = asObject(value);
  const named = typeof id === 'string' && typeof topic === 'string' && isTopic(topic);
  return named && typeof receivedAt === 'number' && Array.isArray(changes) && changes.every(isObject);
}

function isUnreadableCallback(value: unknown): value is UnreadableCallback {
  const { receivedAt, reason, body } = asObject(value);
  return typeof receivedAt === 'number' && typeof reason === 'string' && typeof body === 'string';
}
