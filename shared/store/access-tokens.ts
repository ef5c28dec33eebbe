import type { Key } from '../aws/table.ts';
import { type StoreContext, topicKey } from './context.ts';
import { KEYS } from './keys.ts';
import { seal, unseal } from './sealed.ts';

interface TokenItem extends Key {
  sealed: Uint8Array;
  /** The user whose login brought it. Missing if it was stored with the API key. */
  userId?: string;
}

const keyOf = (topic: string): Key => ({ pk: KEYS.accessTokens + topicKey(topic), sk: 'token' });

/** The Meta access token with which to read each topic's object, encrypted. */
export class AccessTokens {
  readonly #context: StoreContext;
  readonly #key: () => Promise<string>;

  constructor(context: StoreContext, key: () => Promise<string>) {
    this.#context = context;
    this.#key = key;
  }

  async get(topic: string): Promise<string | undefined> {
    const item = await this.#context.table.get<TokenItem>(keyOf(topic));
    return item && unseal<string>(item.sealed, await this.#key(), topic);
  }

  /** `attribute_exists(userId)`: a login never replaces a token that was stored with the API key. */
  async put(topic: string, token: string, userId?: string): Promise<void> {
    const item: TokenItem = { ...keyOf(topic), sealed: seal(token, await this.#key(), topic), userId };
    await this.#context.table.put(
      item,
      userId ? { when: 'attribute_not_exists(#pk) OR attribute_exists(#userId)' } : {},
    );
  }

  /** With a user, only if it is theirs. */
  async delete(topic: string, userId?: string): Promise<void> {
    await this.#context.table.delete(keyOf(topic), userId ? { when: '#userId = :userId', values: { userId } } : {});
  }
}
