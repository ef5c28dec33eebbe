import type { Key } from '../../aws/table.ts';
import { type Listing, type StoreContext, sortable } from '../context.ts';
import { ITEM_KEYS } from '../keys.ts';

/** One try to post a callback to one of the relay's receivers. */
export interface RelayAttempt {
  /** The receiver's URL, without its query. */
  url: string;
  at: number;
  /** It is `retry` if another try follows at `retryAt`, and `failed` if the callback is now a dead letter. */
  status: 'sent' | 'retry' | 'failed';
  /** What the receiver answered, or why it did not. */
  detail: string;
  ms: number;
  retryAt?: number;
}

interface AttemptItem extends Key {
  attempt: RelayAttempt;
  expires: number;
}

/** Stores the relay's attempts under their callback. They are only for tracing: the queue decides what is tried. */
export class RelayAttempts {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  async add(callbackId: string, receiver: string, attempt: RelayAttempt): Promise<void> {
    const key = { pk: ITEM_KEYS.relays + callbackId, sk: `${sortable(attempt.at)}#${receiver}` };
    await this.#context.table.put({ ...key, attempt, expires: this.#context.expires() });
  }

  /** A callback's attempts, newest first. */
  async list(callbackId: string, limit: number, after?: string): Promise<Listing<RelayAttempt>> {
    const pk = ITEM_KEYS.relays + callbackId;
    const { items, next } = await this.#context.table.query<AttemptItem>({
      where: '#pk = :pk',
      values: { pk },
      descending: true,
      limit,
      after: after === undefined ? undefined : { pk, sk: after },
    });
    return { items: items.flatMap((item) => this.#context.unexpired(item)?.attempt ?? []), next: next?.sk };
  }
}
