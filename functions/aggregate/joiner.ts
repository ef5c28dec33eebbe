import { setTimeout as sleep } from 'node:timers/promises';
import { countByKind, firstToReach, total } from '../../shared/batching/kind-counts.ts';
import { callbackIdOf } from '../../shared/batching/part.ts';
import type { IdentifiedChange } from '../../shared/callbacks/identify.ts';
import { missingValueOf } from '../../shared/callbacks/missing-values.ts';
import { presentationOf } from '../../shared/rules/rule.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { immediateBatchId } from '../../shared/store/batches/batch-id.ts';
import type { Batch, Batches, NextBatch } from '../../shared/store/batches/batches.ts';
import { type JoinRef, type Joins, newJoin } from '../../shared/store/batches/joins.ts';
import { type Parts, toChangeRecord } from '../../shared/store/batches/parts.ts';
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
  scheduleFlush(batch: Batch): Promise<void>;
}

interface Waiting extends ClaimedPart {
  count: number;
  /** The join that was recorded for this part earlier, once that join is known to have failed. */
  failed?: JoinRef;
}

const MAX_REFUSALS = 20;
const IDS_LOGGED = 20;

/**
 * Adds parts to their topic's open batch, exactly once and without a transaction. Each part first records the join that
 * it intends to make. One conditional write on the batch then makes that join for all of them. A worker that finds
 * another join recorded for a part resolves that one first: either it has happened, or the worker abandons it so that
 * it never can.
 *
 * The joiner never rejects. It resolves to the errors of the parts that have to be tried again, by part id.
 */
export function createJoiner(
  options: JoinerOptions,
): (to: Destination, parts: ClaimedPart[]) => Promise<Map<string, unknown>> {
  const { batches, parts, joins, scheduleFlush, settings, clock, telemetry } = options;

  /**
   * Resolves the join that is recorded for a part. Returns true if the part is in no batch yet, and so has to try
   * again.
   */
  async function resolveEarlierJoin(part: Waiting, abandon: Batches['abandon']): Promise<boolean> {
    const join = await parts.intendedJoinOf(part.id);
    part.failed = join;
    if (!join || (await abandon(join)) || !(await joins.includes(join, part.id))) return true;
    const batch = await batches.get(join.batchId);
    if (batch) await scheduleFlush(batch);
    return false;
  }

  /**
   * Stores what the join adds, and then makes the one write on the batch. Returns false if the batch refused the join.
   */
  async function commit(
    to: Destination,
    join: JoinRef,
    recorded: Waiting[],
    { open, accountName }: NextBatch,
  ): Promise<boolean> {
    const changes = recorded.flatMap((part) => part.changes);
    const counts = recorded.map(({ id, count }) => ({ id, count }));
    const missingValues = [...new Set(changes.flatMap((change) => missingValueOf(change) ?? []))];
    await joins.describe(
      { ...join, parts: counts },
      {
        tallies: countByKind(changes),
        wants: missingValues.length > 0 ? missingValues : undefined,
        rule: open ? undefined : presentationOf(to.rule),
      },
    );
    const first = { join, receivedAt: Math.min(...recorded.map((part) => part.receivedAt)) };
    const effect = open
      ? { slidesTo: slidEnd(open, clock.now()) }
      : { opening: openingOf(to, first, settings, clock.now()) };
    const newestName = changes.findLast((change) => change.accountName)?.accountName;
    const batch = await batches.join(join, total(counts), { ...effect, accountName: newestName ?? accountName });
    if (!batch) return false;
    const changeIds = changes.slice(0, IDS_LOGGED).map(({ id }) => id);
    telemetry.info('Changes joined a batch', {
      topic: to.topic,
      batchId: batch.id,
      changes: changes.length,
      changeIds,
    });
    await scheduleFlush(batch);
    return true;
  }

  /**
   * Tries one join, with as many of the waiting parts as the batch has room for. Parts that are done leave `waiting`.
   */
  async function tryJoin(to: Destination, waiting: Set<Waiting>, failures: Map<string, unknown>): Promise<void> {
    const window = await batches.next(to.topic);
    const next = to.mode === 'window' ? window : { ...window, id: immediateBatchId(window.id), open: undefined };
    const { id, open } = next;
    const join = newJoin(id, clock.now());
    // A part is never split, so a batch can end up with more than its maximum.
    const chosen = firstToReach(
      waiting,
      open ? open.maxChanges - open.count : (to.rule.maxChanges ?? settings.maxChanges),
    );
    const each = (group: Waiting[], step: (part: Waiting) => Promise<void>): Promise<unknown> =>
      Promise.all(
        group.map((part) => step(part).catch((error) => waiting.delete(part) && failures.set(part.id, error))),
      );
    // A join is abandoned once, and not once for each of its parts, because the batch is the most written item.
    const abandoning = new Map<string, Promise<boolean>>();
    const abandon = (ref: JoinRef): Promise<boolean> => {
      const result = abandoning.get(ref.token) ?? batches.abandon(ref);
      abandoning.set(ref.token, result);
      return result;
    };
    const settle = async (part: Waiting): Promise<void> => {
      if (!(await resolveEarlierJoin(part, abandon))) waiting.delete(part);
    };

    const accepted = new Set<Waiting>();
    await each(chosen, async (part) => {
      const arrival = { callbackId: callbackIdOf(part.id), receivedAt: part.receivedAt };
      const records = part.changes.map((change) => toChangeRecord(change, arrival));
      if (await parts.recordIntendedJoin(part.id, records, join, part.failed)) accepted.add(part);
      else await settle(part);
    });
    const recorded = chosen.filter((part) => accepted.has(part));
    if (recorded.length === 0) return;
    if (await commit(to, join, recorded, next)) for (const part of recorded) waiting.delete(part);
    else await each(recorded, settle);
  }

  return async (to, claimed) => {
    const distinct = new Map(claimed.map((part) => [part.id, { ...part, count: part.changes.length }]));
    const waiting = new Set<Waiting>([...distinct.values()].sort((a, b) => a.receivedAt - b.receivedAt));
    const failures = new Map<string, unknown>();
    try {
      for (let refusals = 0; waiting.size > 0; ) {
        const before = waiting.size;
        await tryJoin(to, waiting, failures);
        if (waiting.size < before) continue;
        if (++refusals === MAX_REFUSALS) throw new Error('Other workers kept getting to the open batch first');
        if (refusals > 2) await sleep(Math.random() * 10 * refusals);
      }
    } catch (error) {
      for (const part of waiting) failures.set(part.id, error);
    }
    return failures;
  };
}
