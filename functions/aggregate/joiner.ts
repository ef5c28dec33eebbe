import { setTimeout as sleep } from 'node:timers/promises';
import { countByKind, firstToReach, total } from '../../shared/batching/kind-counts.ts';
import { callbackIdOf } from '../../shared/batching/part.ts';
import type { IdentifiedChange } from '../../shared/callbacks/identify.ts';
import { missingValueOf } from '../../shared/callbacks/missing-values.ts';
import { presentationOf } from '../../shared/rules/rule.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { immediateBatchId } from '../../shared/store/batches/batch-id.ts';
import type { Batch, Batches, NextBatch } from '../../shared/store/batches/batches.ts';
import { nextGenerationOf } from '../../shared/store/batches/generations.ts';
import { type JoinRef, type Joins, newJoin } from '../../shared/store/batches/joins.ts';
import { type Parts, toChangeRecord } from '../../shared/store/batches/parts.ts';
import { settleAll } from './gather.ts';
import { type Destination, openingOf, slidEnd } from './window.ts';

/** A part, with only the changes that it has claimed. */
export interface ClaimedPart {
  id: string;
  receivedAt: number;
  changes: IdentifiedChange[];
}

export interface JoinerOptions extends Pick<Runtime, 'settings' | 'clock' | 'telemetry'> {
  batches: Batches;
  parts: Parts;
  joins: Joins;
  scheduleFlush(batch: Batch, join: JoinRef): Promise<void>;
}

interface Waiting extends ClaimedPart {
  count: number;
  /** The join that was recorded for this part earlier, once that join is known to have failed. */
  failed?: JoinRef;
}

/** One topic's parts on their way into batches. */
interface Work {
  to: Destination;
  waiting: Set<Waiting>;
  failures: Map<string, unknown>;
  /** How often a batch has filled or closed just before it could take these parts. */
  overtaken: number;
}

const MAX_REFUSALS = 20;
/** Under contention a worker waits this long between joins, so that all workers together keep to one key's limit. */
const PAUSE_MS = 50;
/** The same after a join that filled a batch. Closing each such batch can take five writes on its topic's Looper. */
const PAUSE_AFTER_FULL_MS = 200;
const IDS_LOGGED = 20;

/**
 * Adds parts to their topic's open batch, exactly once and without a transaction. Each part first records the join that
 * it intends to make. One conditional write on the batch then makes that join for all of them. A worker that finds
 * another join recorded for a part resolves that one first: either it has happened, or the worker abandons it so that
 * it never can.
 *
 * `found` is the topic's next batch, if it has just been read. The joiner never rejects. It resolves to the errors of
 * the parts that have to be tried again, by part id.
 */
export function createJoiner(
  options: JoinerOptions,
): (to: Destination, parts: ClaimedPart[], found?: NextBatch) => Promise<Map<string, unknown>> {
  const { batches, parts, joins, scheduleFlush, settings, clock, telemetry } = options;

  /** Finishes a join that has happened, in case the worker that made it did not. */
  async function finish(join: JoinRef): Promise<void> {
    const batch = await batches.get(join.batchId);
    if (batch) await scheduleFlush(batch, join);
  }

  /**
   * Gives a function that resolves the join that is recorded for a part. It returns true if the part is in no batch
   * yet, and so has to try again. Parts often share a join, which is then abandoned or finished once for them all.
   */
  function createResolver(): (part: Waiting) => Promise<boolean> {
    const abandon = oncePerJoin((join) => batches.abandon(join));
    const finishOnce = oncePerJoin(finish);
    return async (part) => {
      const join = await parts.intendedJoinOf(part.id);
      part.failed = join;
      if (!join || (await abandon(join)) || !(await joins.includes(join, part.id))) return true;
      await finishOnce(join);
      return false;
    };
  }

  /** Stores what the join adds to its batch, and what it takes out of the batch's item. */
  async function describe(to: Destination, join: JoinRef, members: Waiting[], next: NextBatch): Promise<void> {
    const changes = members.flatMap((part) => part.changes);
    const missingValues = [...new Set(changes.flatMap((change) => missingValueOf(change) ?? []))];
    const contents = {
      tallies: countByKind(changes),
      wants: missingValues.length > 0 ? missingValues : undefined,
      rule: next.open ? undefined : presentationOf(to.rule),
    };
    const counts = members.map(({ id, count }) => ({ id, count }));
    await settleAll([joins.describe({ ...join, parts: counts }, contents), batches.fileDropped(next)]);
  }

  /** Makes the one write on the batch. Returns false if the join has not happened, and now never can. */
  async function commit(to: Destination, join: JoinRef, members: Waiting[], next: NextBatch): Promise<boolean> {
    const changes = members.flatMap((part) => part.changes);
    const first = { join, receivedAt: Math.min(...members.map((part) => part.receivedAt)) };
    const effect = next.open
      ? { slidesTo: slidEnd(next.open, clock.now()) }
      : { opening: openingOf(to, first, settings, clock.now()) };
    const accountName = changes.findLast((change) => change.accountName)?.accountName ?? next.accountName;
    const batch = await batches.join(join, changes.length, { ...effect, accountName, startsGeneration: next.isNew });
    // The SDK's resend of a join that has happened is refused too.
    if (!batch && (await batches.abandon(join))) return false;
    const changeIds = changes.slice(0, IDS_LOGGED).map(({ id }) => id);
    const fields = { topic: to.topic, batchId: join.batchId, changes: changes.length, changeIds };
    telemetry.info('Changes joined a batch', fields);
    await (batch ? scheduleFlush(batch, join) : finish(join));
    return true;
  }

  /**
   * Chooses a batch, and as many of the waiting parts as it has room for. A part is never split, so a batch can end up
   * with more than its maximum. When batches fill faster than a join takes, workers would only keep overtaking each
   * other. So overtaken parts take a batch of their own if they could fill one; the next time half will do, and so on.
   */
  function choose({ to, waiting, overtaken }: Work, window: NextBatch): { next: NextBatch; chosen: Waiting[] } {
    const { open, accountName } = window;
    const most = to.rule.maxChanges ?? settings.maxChanges;
    const isOwn = to.mode !== 'window' || (overtaken > 0 && total([...waiting]) >= most / 2 ** (overtaken - 1));
    return {
      next: isOwn ? { id: immediateBatchId(window.id), accountName, ...nextGenerationOf() } : window,
      chosen: firstToReach(waiting, open && !isOwn ? open.maxChanges - open.count : most),
    };
  }

  /** Tries one join. Parts that are done, or have failed, leave `waiting`. */
  async function tryJoin(work: Work, window: NextBatch): Promise<void> {
    const { to, waiting, failures } = work;
    const { next, chosen } = choose(work, window);
    const join = newJoin(next.id, clock.now(), next.generation);
    const resolveEarlierJoin = createResolver();

    async function record(part: Waiting): Promise<Waiting[]> {
      try {
        const arrival = { callbackId: callbackIdOf(part.id), receivedAt: part.receivedAt };
        const records = part.changes.map((change) => toChangeRecord(change, arrival));
        if (await parts.recordIntendedJoin(part.id, records, join, part.failed)) return [part];
        if (!(await resolveEarlierJoin(part))) waiting.delete(part);
      } catch (error) {
        waiting.delete(part);
        failures.set(part.id, error);
      }
      return [];
    }

    // A join of one part happens with that part or not at all, so it can be described before the part is recorded.
    const isSingle = chosen.length === 1;
    const recording = Promise.all(chosen.map(record));
    await settleAll<unknown>([recording, ...(isSingle ? [describe(to, join, chosen, next)] : [])]);
    const members = (await recording).flat();
    if (members.length === 0) return;
    if (!isSingle) await describe(to, join, members, next);
    if (await commit(to, join, members, next)) for (const part of members) waiting.delete(part);
    else for (const part of members) part.failed = join;
  }

  return async (to, claimed, found) => {
    const distinct = new Map(claimed.map((part) => [part.id, { ...part, count: part.changes.length }]));
    const waiting = new Set<Waiting>([...distinct.values()].sort((a, b) => a.receivedAt - b.receivedAt));
    const work: Work = { to, waiting, failures: new Map(), overtaken: 0 };
    try {
      for (let refusals = 0, refusedBy = '', window = found; waiting.size > 0; window = undefined) {
        window ??= await batches.next(to.topic);
        if (refusedBy && refusedBy !== window.id) work.overtaken++;
        const before = waiting.size;
        await tryJoin(work, window);
        refusals = waiting.size < before ? 0 : refusals + 1;
        refusedBy = refusals > 0 ? window.id : '';
        if (refusals === MAX_REFUSALS) throw new Error('Other workers kept getting to the open batch first');
        // No other worker gets in the way of an urgent batch, so nothing but the pause limits how many there are.
        const isContended = work.overtaken > 0 || refusals > 1 || to.mode === 'urgent';
        const pauseMs = refusals > 0 ? PAUSE_MS * (1 + Math.random() * refusals) : PAUSE_AFTER_FULL_MS;
        if (isContended && waiting.size > 0) await sleep(pauseMs);
      }
    } catch (error) {
      for (const part of waiting) work.failures.set(part.id, error);
    }
    return work.failures;
  };
}

function oncePerJoin<T>(step: (join: JoinRef) => Promise<T>): (join: JoinRef) => Promise<T> {
  const results = new Map<string, Promise<T>>();
  return (join) => {
    const result = results.get(join.token) ?? step(join);
    results.set(join.token, result);
    return result;
  };
}
