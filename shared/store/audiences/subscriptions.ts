import pMap from 'p-map';
import type { Key } from '../../aws/table.ts';
import type { Area } from '../../callbacks/areas.ts';
import { isWildcard } from '../../callbacks/change.ts';
import { fingerprint } from '../../json.ts';
import type { LimitedFilter } from '../../rules/filter.ts';
import { type Listing, type StoreContext, topicKey } from '../context.ts';
import { KEYS, LEDGER_SORT_KEY, WILDCARDS_KEY } from '../keys.ts';
import type { Device } from './device.ts';

/** What a topic's subscribers have stored, beside who they are. */
export interface Interest extends LimitedFilter {
  /** The device is a back end's webhook. The fan-out reads no device, and learns from this which queue to use. */
  isWebhook?: boolean;
}

/** A subscription says that one device is pushed the changes of one topic, or of a wildcard, that pass a filter. */
export interface Subscription extends Interest {
  topic: string;
}

export interface Subscriber extends Interest {
  deviceId: string;
}

export interface SubscriberPage extends Listing<Subscriber> {
  hasLedger: boolean;
  hasSubjects: boolean;
}

/**
 * A subscription that comes from an owner's rights has a stamp. It says for whose device the subscription was written,
 * and by which revision of their subject. That is 0 if they have none.
 */
export interface Stamp {
  holder: string;
  revision: number;
}

export const isOfSubject = ({ revision }: Partial<Stamp>): boolean => Boolean(revision);

/** The topic's copy. One that has `ended` stays for a while, to refuse writes that an earlier revision still makes. */
interface TopicItem extends Key, Interest, Partial<Stamp> {
  ended?: boolean;
}

/** Stands for a device while it is one owner's. Another device under the same id is another holder. */
export const holderOf = ({ owner, life }: Device): string => fingerprint([owner, life]).slice(0, 12);

/** The filter with which a device turns off a topic that it would hear through its subject. */
export const MUTED: LimitedFilter = { kinds: [] };

const isOn = ({ ended, kinds }: Omit<TopicItem, keyof Key>): boolean => !ended && kinds?.length !== 0;
const isSubscriber = (item: TopicItem): boolean => item.sk !== LEDGER_SORT_KEY && isOn(item);

/** Of two writes for one holder, the one from the later revision stays, in whichever order they arrive. */
const NOT_NEWER = 'attribute_not_exists(#holder) OR #holder <> :holder OR #revision <= :revision';
const ENDED_SECONDS = 86_400;
/** About 30 subscribers in a row cost as much to read as one by itself. */
const READ_PER_DEVICE = 10;

/** The topics that someone may subscribe to, and the areas to which some of those topics are limited. */
export interface Rights {
  topics: string[];
  areas?: Record<string, Area[]>;
}

const BY_DEVICE = 'subscription#';
const byTopic = (topic: string, deviceId: string): Key => ({ pk: KEYS.subscribers + topicKey(topic), sk: deviceId });
const byDevice = (topic: string, deviceId: string): Key => ({
  pk: KEYS.devices + deviceId,
  sk: BY_DEVICE + topicKey(topic),
});

/**
 * Stores each subscription twice: under its topic, for the fan-out, and under its device. The device's copy is written
 * first and deleted last, so after a crash every subscription that causes pushes can still be found from its device.
 * A topic that a device hears through its subject has only the topic's copy, and is found from the subject.
 */
export class Subscriptions {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /**
   * A subscription with a stamp is `granted`: it lasts only as long as the owner's right to the topic. Returns false if
   * a later revision has written it.
   */
  async put(deviceId: string, subscription: Subscription, stamp?: Stamp): Promise<boolean> {
    const { table } = this.#context;
    const { topic, kinds, fields, areas, isWebhook } = subscription;
    // A wildcard stays on this list for good, since taking it off could race with the next subscription to it.
    if (isWildcard(topic))
      await table.update(WILDCARDS_KEY, { add: ['#wildcards :one'], values: { one: new Set([topic]) } });
    await table.put({ ...byDevice(topic, deviceId), topic, kinds, fields, areas, granted: stamp !== undefined });
    const item = { ...byTopic(topic, deviceId), kinds, fields, areas, isWebhook, ...stamp };
    return table.put(item, stamp && { when: NOT_NEWER, values: { ...stamp } });
  }

  /** The wildcards that devices have ever subscribed to. */
  async usedWildcards(): Promise<Set<string>> {
    return (await this.#context.table.getTogether<{ wildcards: Set<string> }>(WILDCARDS_KEY))?.wildcards ?? new Set();
  }

  /** Lets a device hear a topic of its subject. A filter that the device has for the topic stays. */
  async inherit(deviceId: string, topic: string, stamp: Stamp): Promise<void> {
    await this.#context.table.update(byTopic(topic, deviceId), {
      set: ['#holder = :holder', '#revision = :revision'],
      remove: ['#ended', '#expires'],
      when: NOT_NEWER,
      values: { ...stamp },
    });
  }

  /**
   * Ends a device's subscriptions to the topics that its subject has lost, and any others that were granted for topics
   * that the subject does not have.
   */
  async revoke(deviceId: string, { lost, kept }: Record<'lost' | 'kept', Set<string>>, stamp: Stamp): Promise<void> {
    const own = await this.#ownOf(deviceId);
    const unentitled = [...own.values()].flatMap(({ topic, granted }) => (granted && !kept.has(topic) ? topic : []));
    const end = async (topic: string): Promise<void> => {
      const hasEnded = await this.end(deviceId, topic, stamp);
      if (hasEnded && own.has(topic)) await this.#context.table.delete(byDevice(topic, deviceId));
    };
    await pMap(lost.union(new Set(unentitled)), end, { concurrency: 16 });
  }

  /** Ends the topic's copy of a subscription. Returns false if a later revision has written it. */
  async end(deviceId: string, topic: string, stamp: Stamp): Promise<boolean> {
    const expires = this.#context.nowSeconds() + ENDED_SECONDS;
    const item = { ...byTopic(topic, deviceId), ...stamp, ended: true, expires };
    return await this.#context.table.put(item, { when: NOT_NEWER, values: { ...stamp } });
  }

  async has(deviceId: string, topic: string): Promise<boolean> {
    return (await this.#context.table.get(byDevice(topic, deviceId))) !== undefined;
  }

  async delete(deviceId: string, topic: string): Promise<void> {
    await this.#context.table.delete(byTopic(topic, deviceId));
    await this.#context.table.delete(byDevice(topic, deviceId));
  }

  /** `inherited` are the topics that the device hears through its subject. */
  async deleteAll(deviceId: string, inherited: string[] = []): Promise<void> {
    const own = await this.#ownOf(deviceId);
    const remove = (topic: string): Promise<unknown> =>
      own.has(topic) ? this.delete(deviceId, topic) : this.#context.table.delete(byTopic(topic, deviceId));
    await pMap(new Set([...own.keys(), ...inherited]), remove, { concurrency: 16 });
  }

  /** Ends or limits the device's granted subscriptions as its owner's rights say. Without rights, it ends them all. */
  async keepGrantedTo(deviceId: string, rights: Rights = { topics: [] }): Promise<void> {
    for (const { topic, granted, areas } of (await this.#ownOf(deviceId)).values()) {
      if (!granted) continue;
      if (rights.topics.includes(topic)) await this.limit(deviceId, topic, rights.areas?.[topic], areas);
      else await this.delete(deviceId, topic);
    }
  }

  /**
   * Limits a subscription to some areas, unless they are the same as `before`. The device's copy is written last, so if
   * a crash comes in between, the next check still sees the old areas and writes both again.
   * - `attribute_exists(pk)`: a subscription that has ended meanwhile does not come back.
   */
  async limit(deviceId: string, topic: string, areas: Area[] | undefined, before: Area[] | undefined): Promise<void> {
    if (String(areas) === String(before)) return;
    const change = areas ? { set: ['#areas = :areas'], values: { areas } } : { remove: ['#areas'] };
    for (const key of [byTopic(topic, deviceId), byDevice(topic, deviceId)])
      await this.#context.table.update(key, { ...change, when: 'attribute_exists(#pk)' });
  }

  /** The devices of a subject stay, since they hear the topic for as long as the subject has it. */
  async deleteTopic(topic: string): Promise<void> {
    for await (const { sk, revision, ended } of this.#context.table.queryAll<TopicItem>({
      where: '#pk = :pk',
      values: { pk: byTopic(topic, '').pk },
    })) {
      if (sk !== LEDGER_SORT_KEY && (ended || !revision)) await this.delete(sk, topic);
    }
  }

  /** Lists what a device hears: its own subscriptions, and the `inherited` topics that it has not turned off. */
  async ofDevice(deviceId: string, inherited: string[], limit: number, after = ''): Promise<Listing<Subscription>> {
    const own = await this.#ownOf(deviceId);
    const rest = [...new Set([...own.keys(), ...inherited])]
      .map((topic) => ({ ...own.get(topic), topic, key: topicKey(topic) }))
      .filter((one) => one.key > after && isOn(one))
      .sort((a, b) => (a.key < b.key ? -1 : 1));
    return {
      items: rest.slice(0, limit).map(({ topic, kinds, fields, areas }) => ({ topic, kinds, fields, areas })),
      next: rest.length > limit ? rest[limit - 1]?.key : undefined,
    };
  }

  /**
   * The subscriptions of those of the devices that are subscribed to the topic, by device id. The devices of a page lie
   * close together, so one query for their range mostly finds them all, at far less than a read for each.
   */
  async subscribed(topic: string, deviceIds: string[]): Promise<Map<string, Interest & Partial<Stamp>>> {
    if (deviceIds.length === 0) return new Map();
    const { table } = this.#context;
    const ids = deviceIds.toSorted();
    const { items, next } = await table.query<TopicItem>({
      where: '#pk = :pk AND #sk BETWEEN :first AND :last',
      values: { pk: byTopic(topic, '').pk, first: ids[0], last: ids.at(-1) },
      limit: ids.length * READ_PER_DEVICE,
    });
    const rest = await table.getAll<TopicItem>(ids.flatMap((id) => (next && id > next.sk ? byTopic(topic, id) : [])));
    const wanted = new Set(ids);
    const found = [...items, ...rest].filter((item) => wanted.has(item.sk) && isSubscriber(item));
    return new Map(found.map((item) => [item.sk, item]));
  }

  /**
   * A page of a topic's subscribers, by device id, which may be short or empty. The first page also says whether the
   * topic has a ledger.
   */
  async pageOf(topic: string, limit: number, after?: string): Promise<SubscriberPage> {
    // The first query has room for the ledger, so that it takes no device's place.
    const { items: all, next } = await this.#context.table.query<TopicItem>({
      where: '#pk = :pk',
      values: { pk: byTopic(topic, '').pk },
      limit: after === undefined ? limit + 1 : limit,
      after: after === undefined ? undefined : byTopic(topic, after),
    });
    const hasLedger = all[0]?.sk === LEDGER_SORT_KEY;
    const items = all.slice(0, hasLedger ? limit + 1 : limit);
    const subscribers = items.filter(isSubscriber);
    return {
      items: subscribers.map(({ sk, kinds, fields, areas, isWebhook }) => ({
        deviceId: sk,
        kinds,
        fields,
        areas,
        isWebhook,
      })),
      next: items.length < all.length ? items.at(-1)?.sk : next?.sk,
      hasLedger,
      hasSubjects: subscribers.some(isOfSubject),
    };
  }

  /** Lists a topic's subscribers, by device id. Only the last page can be empty. */
  async ofTopic(topic: string, limit: number, after = LEDGER_SORT_KEY): Promise<Listing<Subscriber>> {
    const page = await this.pageOf(topic, limit, after);
    if (page.items.length === 0 && page.next) return this.ofTopic(topic, limit, page.next);
    return { items: page.items.map(({ isWebhook: _, ...subscriber }) => subscriber), next: page.next };
  }

  /** The device's copies, by topic. */
  async #ownOf(deviceId: string): Promise<Map<string, Subscription & { granted?: boolean }>> {
    const values = { pk: byDevice('', deviceId).pk, prefix: BY_DEVICE };
    const query = { where: '#pk = :pk AND begins_with(#sk, :prefix)', values };
    const items = await Array.fromAsync(this.#context.table.queryAll<Subscription>(query));
    return new Map(items.map((item) => [item.topic, item]));
  }
}
