import { hash, randomBytes } from 'node:crypto';
import type { Key } from '../../aws/table.ts';
import type { StoreContext } from '../context.ts';
import { KEYS } from '../keys.ts';

/** Who a device token or a pairing acts for: a Facebook user, with whatever topics they have now, or someone else. */
export type Grant = { userId: string; session: string } | { owner?: string; topics: string[] };

interface Values {
  deviceToken: Grant;
  pairing: Grant;
  /** `browser` is the hash of a cookie. */
  login: { browser: string; redirectUri?: string; appState?: string; reauthorize?: boolean };
  /** In these two, `key` is the hash of the API key that they stand for. */
  consoleLink: { key: string };
  session: { key: string };
  /** It is `refused` if its user has logged in again since they asked. */
  deletion: { doneAt?: number; refused?: true };
}

type Type = keyof Values;

export type Refusal = 'unknown' | 'expired' | 'used';

interface TicketItem<T> extends Key {
  value: T;
  validUntil: number;
  used?: string;
  expires: number;
}

/** Kept for this long after its end, so that a refusal can name the cause. */
const GRACE_SECONDS = 86_400;

/** Random codes that stand for something for a while. Only their hashes are stored. */
export class Tickets<T extends Type> {
  readonly #context: StoreContext;
  readonly #type: T;

  constructor(context: StoreContext, type: T) {
    this.#context = context;
    this.#type = type;
  }

  async issue(value: Values[T], seconds: number): Promise<{ code: string; expiresAt: number }> {
    const code = randomBytes(16).toString('hex');
    const validUntil = this.#context.clock.now() + seconds * 1000;
    await this.#context.table.put({
      ...this.#keyOf(code),
      value,
      validUntil,
      expires: Math.ceil(validUntil / 1000) + GRACE_SECONDS,
    });
    return { code, expiresAt: validUntil };
  }

  async read(code: string): Promise<{ value: Values[T] } | { refusal: Refusal }> {
    const item = await this.#context.table.get<TicketItem<Values[T]>>(this.#keyOf(code));
    if (!item) return { refusal: 'unknown' };
    if (item.used) return { refusal: 'used' };
    return item.validUntil > this.#context.clock.now() ? { value: item.value } : { refusal: 'expired' };
  }

  /**
   * Uses a code up. False if it has been.
   * - `attribute_not_exists(used)`: of two that have read it, one may use it.
   * - `used = use`: the SDK's resend of this very write succeeds.
   */
  async use(code: string): Promise<boolean> {
    const when = 'attribute_exists(#pk) AND (attribute_not_exists(#used) OR #used = :use)';
    const values = { use: randomBytes(8).toString('hex') };
    return (await this.#context.table.update(this.#keyOf(code), { set: ['#used = :use'], when, values })) !== undefined;
  }

  /** Undoes a use that came to nothing. */
  async restore(code: string): Promise<void> {
    await this.#context.table.update(this.#keyOf(code), { remove: ['#used'], when: 'attribute_exists(#pk)' });
  }

  async rewrite(code: string, value: Values[T]): Promise<void> {
    await this.#context.table.update(this.#keyOf(code), {
      set: ['#value = :value'],
      when: 'attribute_exists(#pk)',
      values: { value },
    });
  }

  #keyOf(code: string): Key {
    return { pk: KEYS.tickets + hash('sha256', code), sk: this.#type };
  }
}
