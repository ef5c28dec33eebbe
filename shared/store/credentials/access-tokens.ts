import type { Key } from '../../aws/table.ts';
import { type Listing, type StoreContext, topicKey } from '../context.ts';
import { KEYS } from '../keys.ts';
import { type Listed, listed, listRecent } from '../recent.ts';
import { seal, unseal } from './sealed.ts';

export interface StoredToken {
  token: string;
  /** The user whose login gave this token. Missing if it was stored with the API key. */
  userId?: string;
  /** Missing if an earlier version stored it. */
  storedAt?: number;
}

/** An item that an earlier version stored has no `topic`, and is not in the `recent` index. */
interface TokenItem extends Key, Omit<StoredToken, 'token'>, Listed {
  topic: string;
  sealed: Uint8Array;
}

const keyOf = (topic: string): Key => ({ pk: KEYS.accessTokens + topicKey(topic), sk: 'token' });

/** Stores, encrypted, the access token with which each topic's object is read from Meta. */
export class AccessTokens {
  readonly #context: StoreContext;
  readonly #key: () => Promise<string>;

  constructor(context: StoreContext, key: () => Promise<string>) {
    this.#context = context;
    this.#key = key;
  }

  async get(topic: string): Promise<string | undefined> {
    return (await this.read(topic))?.token;
  }

  async read(topic: string): Promise<StoredToken | undefined> {
    const item = await this.#context.table.get<TokenItem>(keyOf(topic));
    if (!item) return undefined;
    return {
      token: unseal<string>(item.sealed, await this.#key(), topic),
      userId: item.userId,
      storedAt: item.storedAt,
    };
  }

  /** The topics that have one, in no particular order. */
  async topics(limit: number, from?: string): Promise<Listing<string>> {
    const { items, next } = await listRecent<TokenItem>(this.#context, 'tokens', limit, from);
    return { items: items.map(({ topic }) => topic), next };
  }

  /** `attribute_exists(userId)`: a login never replaces a token that was stored with the API key. */
  async put(topic: string, token: string, userId?: string): Promise<void> {
    const condition = userId ? { when: 'attribute_not_exists(#pk) OR attribute_exists(#userId)' } : {};
    await this.#context.table.put(await this.#item(topic, token, userId), condition);
  }

  /**
   * Stores the token of a user who may not read leads.
   * - `userId = userId`: it never replaces someone else's token, which may be able to read them.
   */
  async offer(topic: string, token: string, userId: string): Promise<void> {
    const condition = { when: 'attribute_not_exists(#pk) OR #userId = :userId', values: { userId } };
    await this.#context.table.put(await this.#item(topic, token, userId), condition);
  }

  /** `storedAt = read`: a token that was replaced or deleted meanwhile stays so. */
  async renew(topic: string, { storedAt, userId }: StoredToken, token: string): Promise<void> {
    const condition = { when: '#storedAt = :storedAt', values: { storedAt } };
    await this.#context.table.put(await this.#item(topic, token, userId), condition);
  }

  /** Deletes a topic's token. With a `userId`, it does so only if the token came from that user's login. */
  async delete(topic: string, userId?: string): Promise<void> {
    await this.#context.table.delete(keyOf(topic), userId ? { when: '#userId = :userId', values: { userId } } : {});
  }

  /** The item is always listed at time 0, so the hourly check, which rewrites it, causes no write to the index. */
  async #item(topic: string, token: string, userId: string | undefined): Promise<TokenItem> {
    const sealed = seal(token, await this.#key(), topic);
    return {
      ...keyOf(topic),
      ...listed('tokens', 0, topic),
      topic,
      sealed,
      userId,
      storedAt: this.#context.clock.now(),
    };
  }
}
