import { Devices } from '../../../shared/store/audiences/devices.ts';
import { Batches } from '../../../shared/store/batches/batches.ts';
import type { Listing, StoreContext } from '../../../shared/store/context.ts';
import { nameOf, TopicNames } from '../../../shared/store/topics/topic-names.ts';
import type { SearchPosition } from '../schemas/search.ts';
import type { SearchResult } from './by-id.ts';

type Found = Listing<SearchResult, SearchPosition>;

const ENDED = { items: [], next: undefined };

/** Capitals and accents make no difference, so "cafe" finds "Café". */
const folded = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();

/**
 * Finds topics and devices that have a text somewhere in their id, name or owner. The table has no index for that, so
 * one call looks through `limit` named topics and `limit` devices. The first also looks at the latest `limit` batches,
 * for topics that have no stored name.
 */
export function createTextFinder(
  context: StoreContext,
): (text: string, limit: number, from?: SearchPosition) => Promise<Found> {
  const batches = new Batches(context);
  const devices = new Devices(context);
  const names = new TopicNames(context);

  async function activeTopics(limit: number): Promise<SearchResult[]> {
    const byTopic = Map.groupBy((await batches.list(limit)).items, ({ topic }) => topic);
    const stored = await names.getAll([...byTopic.keys()]);
    return [...byTopic].map(([topic, own]) => {
      const told = own.find(({ accountName }) => accountName)?.accountName;
      return { type: 'topic', id: topic, detail: nameOf(stored.get(topic), told) };
    });
  }

  return async (text, limit, from) => {
    const [active, named, registered] = await Promise.all([
      from ? [] : activeTopics(limit),
      from && !from.names ? ENDED : names.list(limit, from?.names),
      from && !from.devices ? ENDED : devices.list(limit, from?.devices),
    ]);
    const candidates: SearchResult[] = [
      ...active,
      ...named.items.map((stored) => ({ type: 'topic' as const, id: stored.topic, detail: nameOf(stored) })),
      ...registered.items.map(({ id, owner }) => ({ type: 'device' as const, id, detail: owner })),
    ];
    const wanted = folded(text);
    return {
      items: candidates.filter(({ id, detail = '' }) => folded(id).includes(wanted) || folded(detail).includes(wanted)),
      next: named.next || registered.next ? { names: named.next, devices: registered.next } : undefined,
    };
  };
}
