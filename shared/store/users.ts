import { randomUUID } from 'node:crypto';
import type { Key } from '../aws/table.ts';
import type { StoreContext } from './context.ts';
import { KEYS } from './keys.ts';
import { seal, unseal } from './sealed.ts';

/** Someone who has logged in with Facebook. */
export interface User {
  id: string;
  /** Lasts until their access ends. A device token is good only while it matches. */
  session: string;
  loggedInAt: number;
  /** Their own topic and their Pages', each with the access token that Meta gave for it. */
  tokens: Record<string, string>;
}

interface UserItem extends Key, Omit<User, 'tokens'> {
  sealed: Uint8Array;
}

export const userTopic = (id: string): string => `user:${id}`;
export const permissionsTopic = (id: string): string => `permissions:${id}`;
/** What a user's devices have as their owner. */
export const ownerOf = (id: string): string => `meta:${id}`;

const keyOf = (id: string): Key => ({ pk: KEYS.users + id, sk: 'user' });

export class Users {
  readonly #context: StoreContext;
  readonly #key: () => Promise<string>;

  constructor(context: StoreContext, key: () => Promise<string>) {
    this.#context = context;
    this.#key = key;
  }

  async get(id: string): Promise<User | undefined> {
    const item = await this.#context.table.get<UserItem>(keyOf(id));
    return (
      item && {
        id,
        session: item.session,
        loggedInAt: item.loggedInAt,
        tokens: unseal(item.sealed, await this.#key(), id),
      }
    );
  }

  async logIn(id: string, tokens: User['tokens']): Promise<User> {
    const loggedInAt = this.#context.clock.now();
    const item = await this.#context.table.update<UserItem>(keyOf(id), {
      set: ['#session = if_not_exists(#session, :session)', '#loggedInAt = :loggedInAt', '#sealed = :sealed'],
      values: { session: randomUUID(), loggedInAt, sealed: seal(tokens, await this.#key(), id) },
    });
    return { id, session: (item as UserItem).session, loggedInAt, tokens };
  }

  /** `loggedInAt = read`: it neither brings back a user whose access has ended nor undoes a later login. */
  async setTokens({ id, loggedInAt }: User, tokens: User['tokens']): Promise<boolean> {
    const values = { loggedInAt, sealed: seal(tokens, await this.#key(), id) };
    return (
      (await this.#context.table.update(keyOf(id), {
        set: ['#sealed = :sealed'],
        when: '#loggedInAt = :loggedInAt',
        values,
      })) !== undefined
    );
  }

  async delete(id: string): Promise<void> {
    await this.#context.table.delete(keyOf(id));
  }
}
