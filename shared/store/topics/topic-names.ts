import pMap from 'p-map';
import { type Key, unlessSet } from '../../aws/table.ts';
import { type Listing, type StoreContext, topicKey } from '../context.ts';
import { ITEM_KEYS } from '../keys.ts';
import { type Listed, listed, listRecent } from '../recent.ts';

/** A topic's stored names: the one that the user set, and the one that the Graph API gave. */
export interface TopicName {
  topic: string;
  set?: string;
  learned?: string;
}

/**
 * The key of a topic's names. It takes the topic's hash and not the topic, so that it can be made from a batch's id.
 */
export const nameKey = (key: string): Key => ({ pk: ITEM_KEYS.names + key, sk: 'name' });

/**
 * The name to show: the user's, else the Graph API's, else the one from callbacks, which is stored with the topic's
 * batches.
 */
export function nameOf(stored: TopicName | undefined, fromCallbacks?: string): string | undefined {
  return stored?.set ?? stored?.learned ?? fromCallbacks;
}

/**
 * Stores what topics are called. The user's name and Meta's are separate attributes, so neither writer can undo the
 * other.
 */
export class TopicNames {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  get(topic: string): Promise<TopicName | undefined> {
    return this.#context.table.get<TopicName>(nameKey(topicKey(topic)));
  }

  /** The names of those topics that have any, by topic. */
  async getAll(topics: string[]): Promise<Map<string, TopicName>> {
    const keys = [...new Set(topics)].map((topic) => nameKey(topicKey(topic)));
    return new Map((await this.#context.table.getAll<TopicName>(keys)).map((item) => [item.topic, item]));
  }

  /** Lists the named topics by when they were first named, newest first. */
  async list(limit: number, from?: string): Promise<Listing<TopicName>> {
    const { items, next } = await listRecent<TopicName & Listed>(this.#context, 'names', limit, from);
    return { items: items.filter((item) => nameOf(item)), next };
  }

  /** Sets the name that the user chose. Null removes it. */
  set(topic: string, name: string | null): Promise<void> {
    return this.#write(topic, 'set', name);
  }

  /** Stores the names that Meta gave, by topic. It writes only those that are new. */
  async learn(names: Record<string, string>): Promise<void> {
    const known = await this.getAll(Object.keys(names));
    const changed = Object.entries(names).filter(([topic, name]) => known.get(topic)?.learned !== name);
    await pMap(changed, ([topic, name]) => this.#write(topic, 'learned', name), { concurrency: 8 });
  }

  async #write(topic: string, member: 'set' | 'learned', name: string | null): Promise<void> {
    const fixed = { topic, ...listed('names', this.#context.clock.now(), topic) };
    await this.#context.table.update(nameKey(topicKey(topic)), {
      set: [...unlessSet(fixed), ...(name === null ? [] : [`#${member} = :name`])],
      remove: name === null ? [`#${member}`] : [],
      values: { ...fixed, name },
    });
  }
}
