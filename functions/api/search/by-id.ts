import type * as z from 'zod';
import { isCallbackId } from '../../../shared/batching/part.ts';
import { cleanOf } from '../../../shared/input/reading.ts';
import { readTopic } from '../../../shared/input/topic.ts';
import { SAMPLE_IDS } from '../../../shared/samples/samples.ts';
import { Devices } from '../../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../../shared/store/audiences/subscriptions.ts';
import { isBatchId } from '../../../shared/store/batches/batch-id.ts';
import { Batches } from '../../../shared/store/batches/batches.ts';
import type { StoreContext } from '../../../shared/store/context.ts';
import { Changes } from '../../../shared/store/history/changes.ts';
import { Unreadable } from '../../../shared/store/history/unreadable.ts';
import { nameOf, TopicNames } from '../../../shared/store/topics/topic-names.ts';
import { deviceIdSchema } from '../schemas/devices.ts';
import type * as responses from '../schemas/responses.ts';

export type SearchResult = z.output<typeof responses.searchResult>;

/** The ids of changes and of unreadable callbacks have this form. */
const FINGERPRINT = /^[0-9a-f]{32}$/;

/** Finds whatever has a text as its whole id. These are reads by key, so they find it however much else is stored. */
export function createIdFinder(context: StoreContext): (text: string) => Promise<SearchResult[]> {
  const batches = new Batches(context);
  const changes = new Changes(context);
  const devices = new Devices(context);
  const names = new TopicNames(context);
  const subscriptions = new Subscriptions(context);
  const unreadable = new Unreadable(context);

  async function findChange(id: string): Promise<SearchResult | undefined> {
    const change = FINGERPRINT.test(id) ? await changes.get(id) : undefined;
    return change && { type: 'change', id, detail: change.summary };
  }

  async function findUnreadable(id: string): Promise<SearchResult | undefined> {
    const callback = FINGERPRINT.test(id) ? await unreadable.get(id) : undefined;
    return callback && { type: 'unreadable', id, detail: callback.reason };
  }

  async function findBatch(id: string): Promise<SearchResult | undefined> {
    const batch = isBatchId(id) ? await batches.get(id) : undefined;
    return batch && { type: 'batch', id, detail: batch.topic };
  }

  async function findCallback(id: string): Promise<SearchResult | undefined> {
    const exists = isCallbackId(id) && !(await changes.ofCallback(id).next()).done;
    return exists ? { type: 'callback', id } : undefined;
  }

  async function findDevice(id: string): Promise<SearchResult | undefined> {
    const device = deviceIdSchema.safeParse(id).success ? await devices.get(id) : undefined;
    return device && { type: 'device', id, detail: device.owner };
  }

  /** A topic is there if it has a name, a subscriber or a change. With `always`, it is offered even if it has none. */
  async function findTopic(topic: string, always: boolean): Promise<SearchResult | undefined> {
    const name = nameOf(await names.get(topic), (await batches.next(topic)).accountName);
    const exists =
      always ||
      name !== undefined ||
      (await subscriptions.ofTopic(topic, 1)).items.length > 0 ||
      !(await changes.list(topic, 1).next()).done;
    return exists ? { type: 'topic', id: topic, detail: name } : undefined;
  }

  /** Digits alone may be the id of an account of any product. */
  function findTopics(text: string): Promise<SearchResult | undefined>[] {
    if (/^\d{1,32}$/.test(text)) return Object.keys(SAMPLE_IDS).map((object) => findTopic(`${object}:${text}`, false));
    const topic = cleanOf(readTopic(text));
    return topic ? [findTopic(topic, /:\d+$/.test(topic))] : [];
  }

  return async (text) => {
    const byHexId = [findChange, findBatch, findCallback, findUnreadable].map((find) => find(text.toLowerCase()));
    const results = await Promise.all([...byHexId, ...findTopics(text), findDevice(text)]);
    return results.filter((result) => result !== undefined);
  };
}
