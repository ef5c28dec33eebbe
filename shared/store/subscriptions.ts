import pMap from 'p-map';
import type { Key } from '../aws/table.ts';
import type { Filter } from '../batching/filter.ts';
import { type Listing, type StoreContext, topicKey } from './context.ts';
import { KEYS } from './keys.ts';

export interface Subscription extends Filter {
  topic: string;
}

export interface Subscriber extends Filter {
  deviceId: string;
}

const BY_DEVICE = 'subscription#';
const byTopic = (topic: string, deviceId: string): Key => ({ pk: KEYS.subscribers + topicKey(topic), sk: deviceId });
const byDevice = (topic: string, deviceId: string): Key => ({
  pk: KEYS.devices + deviceId,
  sk: BY_DEVICE + topicKey(topic),
});

/**
 * Each subscription is stored under its topic, for the fan-out, and under its device. The device's copy is written
 * first and deleted last, so nothing that causes pushes is ever out of the device's reach.
 */
export class Subscriptions {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /** One that is `granted` was made by the device's owner, and lasts only as long as their right to the topic. */
  async put(deviceId: string, { topic, kinds, fields }: Subscription, { granted = false } = {}): Promise<void> {
    await this.#context.table.put({ ...byDevice(topic, deviceId), topic, kinds, fields, granted });
    await this.#context.table.put({ ...byTopic(topic, deviceId), kinds, fields });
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

  async deleteGranted(deviceId: string, except: string[] = []): Promise<void> {
    const query = { where: '#pk = :pk', values: { pk: byDevice('', deviceId).pk } };
    for await (const { topic, granted } of this.#context.table.queryAll<Subscription & { granted?: boolean }>(query)) {
      if (granted && !except.includes(topic)) await this.delete(deviceId, topic);
    }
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
      items: items.map(({ topic, kinds, fields }) => ({ topic, kinds, fields })),
      next: next?.sk.slice(BY_DEVICE.length),
    };
  }

  /** Those of the devices that are subscribed to the topic. */
  async subscribed(topic: string, deviceIds: string[]): Promise<Set<string>> {
    const items = await this.#context.table.getAll<Key>(deviceIds.map((id) => byTopic(topic, id)));
    return new Set(items.map(({ sk }) => sk));
  }

  /** A topic's subscribers, by device id. */
  async ofTopic(topic: string, limit: number, after?: string): Promise<Listing<Subscriber>> {
    const { items, next } = await this.#context.table.query<Key & Filter>({
      where: '#pk = :pk',
      values: { pk: byTopic(topic, '').pk },
      limit,
      after: after === undefined ? undefined : byTopic(topic, after),
    });
    return { items: items.map(({ sk, kinds, fields }) => ({ deviceId: sk, kinds, fields })), next: next?.sk };
  }
}
