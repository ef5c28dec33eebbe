import type { Key } from '../../aws/table.ts';
import { type Hold, rangeKey } from '../audiences/holds.ts';
import { isSummaryId } from '../batches/batch-id.ts';
import { Batches } from '../batches/batches.ts';
import { type JoinItem, Joins, partListKey } from '../batches/joins.ts';
import { type StoreContext, topicKey } from '../context.ts';
import { Ledgers } from '../inbox/ledgers.ts';
import { ITEM_KEYS, KEYS, STORED_VALUES } from '../keys.ts';
import { Deliveries, pageKey } from './deliveries.ts';

/** The attributes that can point to an object in the bucket. */
const PACKED = ['changes', 'contents', 'page', 'deliveries', 'values', 'problems'];
const JOINS_AT_ONCE = 25;

/**
 * Deletes some of what is stored of a topic's changes, and returns whether more remains. Everything is found through
 * the joins, so each join is deleted last. The claims stay: they hold only hashes, and keep Meta's retries from storing
 * a change again.
 */
export async function eraseHistory(context: StoreContext, topic: string): Promise<boolean> {
  async function erase(pk: string, limit?: number, first?: (item: never) => Promise<void>): Promise<boolean> {
    let erased = 0;
    for await (const item of context.table.queryAll<Key & Record<string, unknown>>({
      where: '#pk = :pk',
      values: { pk },
      limit,
    })) {
      await first?.(item as never);
      for (const key of PACKED.map((name) => item[name])) {
        if (typeof key === 'string' && key.startsWith(STORED_VALUES)) await context.discard(key);
      }
      await context.table.delete({ pk, sk: item.sk });
      if (++erased === limit) return true;
    }
    return false;
  }

  const batches = new Batches(context);
  const deliveries = new Deliveries(context);
  async function eraseBatch(batchId: string): Promise<void> {
    const { pages = 0 } = (await batches.get(batchId)) ?? {};
    for (let page = 0; page <= pages; page++) {
      const outcomes = (await deliveries.get(batchId, page))?.progress.deliveries ?? [];
      const summaries = outcomes.flatMap((delivery) => (delivery.status === 'held' ? delivery.summaryId : []));
      for (const summaryId of new Set(summaries)) if (summaryId !== batchId) await eraseBatch(summaryId);
      await erase(pageKey(batchId, page).pk);
    }
    const movedTo = new Set<string | undefined>();
    await erase(KEYS.heldPushes + batchId, undefined, async (hold: Hold) => void movedTo.add(hold.movedTo));
    if (isSummaryId(batchId)) await erase(rangeKey(batchId).pk);
    for (const summaryId of movedTo) if (summaryId) await eraseBatch(summaryId);
    await Promise.all([KEYS.fetched, KEYS.deliveries, KEYS.joins].map((prefix) => erase(prefix + batchId)));
    await batches.delete(batchId);
  }

  async function eraseJoined(join: JoinItem): Promise<void> {
    const parts = await new Joins(context).partsIn(join);
    await Promise.all([eraseBatch(join.batchId), ...parts.map(({ id }) => erase(KEYS.parts + id))]);
    if (!join.parts) await erase(partListKey(join).pk);
  }
  await new Ledgers(context).clear(topic);
  const hasMoreLines = await erase(ITEM_KEYS.lines + topicKey(topic), JOINS_AT_ONCE);
  return (await erase(KEYS.joins + topicKey(topic), JOINS_AT_ONCE, eraseJoined)) || hasMoreLines;
}
