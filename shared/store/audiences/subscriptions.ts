import pMap from 'p-map';
import type { Key } from '../../aws/table.ts';
import type { Area } from '../../callbacks/areas.ts';
import type { LimitedFilter } from '../../rules/filter.ts';
import { type Listing, type StoreContext, topicKey } from '../context.ts';
import { KEYS } from '../keys.ts';

/** A subscription says that one device is pushed the changes of one topic that pass a filter. */
export interface Subscription extends LimitedFilter {
  topic: string;
}

export interface Subscriber extends LimitedFilter {
  deviceId: string;
}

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
 */
export class Subscriptions {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /** A `granted` subscription was made by the device's owner, and lasts only as long as their right to the topic. */
  async put(deviceId: string, { topic, kinds, fields, areas }: Subscription, { granted = false } = {}): Promise<void> {
    await this.#context.table.put({ ...byDevice(topic, deviceId), topic, kinds, fields, areas, granted });
    await this.#context.table.put({ ...byTopic(topic, deviceId), kinds, fields, areas });
  }

  async has(deviceId: string, topic: string): Promise<boolean> {
    return (await this.#context.table.get(byDevice(topic, deviceId))) !== undefined;
  }

  async delete(deviceId: string, topic: string): Promise<void> {
    await this.#context.table.delete(byTopic(topic, deviceId));
    await this.#context.table.delete(byDevice(topic, deviceId));
  }

  async deleteAll(deviceId: string): Promise<void> {
    let after: string | undefined;
    do {
      const { items, next } = await this.ofDevice(deviceId, 1000, after);
      await pMap(items, ({ topic }) => this.delete(deviceId, topic), { concurrency: 16 });
      after = next;
    } while (after !== undefined);
  }

  /** Ends or limits the device's granted subscriptions as its owner's rights say. Without rights, it ends them all. */
  async keepGrantedTo(deviceId: string, rights: Rights = { topics: [] }): Promise<void> {
    const query = { where: '#pk = :pk', values: { pk: byDevice('', deviceId).pk } };
    const items = this.#context.table.queryAll<Subscription & { granted?: boolean }>(query);
    for await (const { topic, granted, areas } of items) {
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

  async deleteTopic(topic: string): Promise<void> {
    for await (const { sk } of this.#context.table.queryAll<Key>({
      where: '#pk = :pk',
      values: { pk: byTopic(topic, '').pk },
    })) {
      await this.delete(sk, topic);
    }
  }

  async ofDevice(deviceId: string, limit: number, after?: string): Promise<Listing<Subscription>> {
    const { pk } = byDevice('', deviceId);
    const { items, next } = await this.#context.table.query<Subscription>({
      where: '#pk = :pk AND begins_with(#sk, :prefix)',
      values: { pk, prefix: BY_DEVICE },
      limit,
      after: after === undefined ? undefined : { pk, sk: BY_DEVICE + after },
    });
    return {
      items: items.map(({ topic, kinds, fields, areas }) => ({ topic, kinds, fields, areas })),
      next: next?.sk.slice(BY_DEVICE.length),
    };
  }

  /** The filters of those of the devices that are subscribed to the topic, by device id. */
  async subscribed(topic: string, deviceIds: string[]): Promise<Map<string, LimitedFilter>> {
    const items = await this.#context.table.getAll<Key & LimitedFilter>(deviceIds.map((id) => byTopic(topic, id)));
    return new Map(items.map((item) => [item.sk, item]));
  }

  /** A topic's subscribers, by device id. */
  async ofTopic(topic: string, limit: number, after?: string): Promise<Listing<Subscriber>> {
    const { items, next } = await this.#context.table.query<Key & LimitedFilter>({
      where: '#pk = :pk',
      values: { pk: byTopic(topic, '').pk },
      limit,
      after: after === undefined ? undefined : byTopic(topic, after),
    });
    return {
      items: items.map(({ sk, kinds, fields, areas }) => ({ deviceId: sk, kinds, fields, areas })),
      next: next?.sk,
    };
  }
}
