import pMap from 'p-map';
import type { Key } from '../aws/table.ts';
import { fingerprint } from '../json.ts';
import { type Listing, type StoreContext, sortable } from './context.ts';
import { RECENT_INDEX } from './keys.ts';

export type ListName = 'joins' | 'batches' | 'devices' | 'names' | 'tokens' | 'subjects';

/** The attributes that put an item into the `recent` index, which lists items across topics. */
export interface Listed {
  list: string;
  listKey: string;
}

/**
 * Each list is spread over several partitions, since one takes only 1,000 writes a second, and a throttled index
 * throttles the table. With many topics, each callback can add a join and a batch, so those lists have room for 10,000
 * a second. A number may grow, but never shrink: stored items stay in the partition that they were written to.
 */
const SHARDS: Record<ListName, number> = { joins: 16, batches: 16, devices: 4, names: 4, tokens: 4, subjects: 4 };

export function listed(name: ListName, time: number, id: string): Listed {
  const hash = fingerprint(id);
  return {
    list: `${name}#${Number.parseInt(hash.slice(0, 2), 16) % SHARDS[name]}`,
    listKey: `${sortable(time)}#${hash.slice(0, 8)}`,
  };
}

/**
 * A list across all topics, newest first, from the item at `from` back to the time `since`. It can lag a moment behind
 * the table.
 */
export async function listRecent<T extends Listed>(
  context: StoreContext,
  name: ListName,
  limit: number,
  from = '~',
  since = 0,
): Promise<Listing<T>> {
  const least = sortable(since);
  if (from < least) return { items: [] };
  const read = async (shard: number): Promise<(Key & Listed)[]> => {
    const query = {
      index: RECENT_INDEX.name,
      where: '#list = :list AND #listKey BETWEEN :least AND :from',
      values: { list: `${name}#${shard}`, from, least },
    };
    return (await context.table.query<Key & Listed>({ ...query, descending: true, limit: limit + 1 })).items;
  };
  const newestFirst = (a: Listed, b: Listed): number => (a.listKey < b.listKey ? 1 : -1);
  const keys = (await pMap(Array(SHARDS[name]).keys(), read)).flat().sort(newestFirst);
  const items = await context.table.getAll<T>(keys.slice(0, limit).map(({ pk, sk }) => ({ pk, sk })));
  return { items: items.sort(newestFirst), next: keys[limit]?.listKey };
}
