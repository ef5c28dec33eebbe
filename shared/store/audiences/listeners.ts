import { sharedRead } from '../../cache.ts';
import { isWildcard } from '../../callbacks/change.ts';
import { PROBE_TOPIC } from '../../probe.ts';
import { stillMatching } from '../../rules/filter.ts';
import { patternsOf } from '../../rules/rule.ts';
import type { StoreContext } from '../context.ts';
import { type Interest, type SubscriberPage, Subscriptions } from './subscriptions.ts';

/** A listener is a device with all its subscriptions that cover one topic: to the topic itself, and to wildcards. */
export interface Listener {
  deviceId: string;
  interests: Interest[];
}

/** A device with the changes that were chosen for it earlier, and its subscription to their topic, if it has one. */
interface Planned {
  deviceId: string;
  kindCounts: Parameters<typeof stillMatching>[1];
  own?: Interest;
}

/** The doctor's callback is for no device. */
const wildcardsOf = (topic: string): string[] => (topic === PROBE_TOPIC ? [] : patternsOf(topic).filter(isWildcard));

/** Finds who hears a topic. A wildcard's subscribers are stored as a topic's are, and merged in on reading. */
export class Listeners {
  readonly #subscriptions: Subscriptions;
  readonly #wildcardsAsOf: (time: number) => Promise<Set<string>>;

  constructor(context: StoreContext) {
    this.#subscriptions = new Subscriptions(context);
    this.#wildcardsAsOf = sharedRead(() => this.#subscriptions.usedWildcards(), context.clock);
  }

  /**
   * A page of a topic's listeners, by device id, which may be short or empty. A wildcard costs a request only if it
   * was in use at the time `asOf`. One key says which are, so batches that close together share one read of it.
   */
  async pageOf(
    topic: string,
    asOf: number,
    limit: number,
    after?: string,
  ): Promise<Omit<SubscriberPage, 'items'> & { items: Listener[] }> {
    const read = (name: string): Promise<SubscriberPage> => this.#subscriptions.pageOf(name, limit, after);
    const used = this.#wildcardsAsOf(asOf);
    const [own, others] = await Promise.all([
      read(topic),
      used.then((names) => Promise.all(wildcardsOf(topic).flatMap((name) => (names.has(name) ? read(name) : [])))),
    ]);
    // Beyond the list that ends first, a device may have a subscription that has not been read yet.
    const [end] = [own, ...others].flatMap(({ next }) => next ?? []).sort();
    const subscribers = [own, ...others].flatMap(({ items }) =>
      items.filter(({ deviceId }) => !end || deviceId <= end),
    );
    const byDevice = Map.groupBy(subscribers, ({ deviceId }) => deviceId);
    const ids = [...byDevice.keys()].sort();
    return {
      ...own,
      items: ids.slice(0, limit).map((deviceId) => ({ deviceId, interests: byDevice.get(deviceId) ?? [] })),
      next: ids.length > limit ? ids[limit - 1] : end,
    };
  }

  /**
   * Each device's subscriptions as they are now, by its id. Wildcards are read only for the devices whose own
   * subscription no longer covers all that was planned.
   */
  async interestsOf(topic: string, planned: Planned[]): Promise<Map<string, Interest[]>> {
    const isCovered = ({ own, kindCounts }: Planned): boolean =>
      stillMatching(own ? [own] : [], kindCounts) === kindCounts;
    const ids = planned.filter((one) => !isCovered(one)).map(({ deviceId }) => deviceId);
    const found = await Promise.all(wildcardsOf(topic).map((name) => this.#subscriptions.subscribed(name, ids)));
    return new Map(
      planned.map(({ deviceId, own }) => [
        deviceId,
        [own, ...found.map((one) => one.get(deviceId))].filter((one) => one !== undefined),
      ]),
    );
  }
}
