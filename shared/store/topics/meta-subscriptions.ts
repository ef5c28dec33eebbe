import type { Key } from '../../aws/table.ts';
import type { StoreContext } from '../context.ts';
import { KEYS } from '../keys.ts';

/** A webhook subscription at Meta. `target` is an object, for the app's own, or the topic of a Page or account. */
export interface MetaSubscription {
  target: string;
  fields: string[];
  /** Only the app's own subscriptions have these two. */
  callbackUrl?: string;
  includeValues?: boolean;
}

/**
 * Whether Meta sends this account every field that the app is subscribed to, so that single fields cannot be ended for
 * it.
 */
export function hasAppFields(target: string): boolean {
  return /^(instagram|whatsapp_business_account):/.test(target);
}

const PK = `${KEYS.metaSubscriptions}all`;

/**
 * Stores the subscriptions that were made at Meta from here, so that a regular check can restore one that Meta switches
 * off. The stored key and the API call such a subscription `watched`.
 */
export class SavedMetaSubscriptions {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  async get(target: string): Promise<MetaSubscription | undefined> {
    return (await this.#context.table.get<{ subscription: MetaSubscription }>({ pk: PK, sk: target }))?.subscription;
  }

  async put(subscription: MetaSubscription): Promise<void> {
    await this.#context.table.put({ pk: PK, sk: subscription.target, subscription });
  }

  async delete(target: string): Promise<void> {
    await this.#context.table.delete({ pk: PK, sk: target });
  }

  all(): Promise<MetaSubscription[]> {
    const items = this.#context.table.queryAll<Key & { subscription: MetaSubscription }>({
      where: '#pk = :pk',
      values: { pk: PK },
    });
    return Array.fromAsync(items, ({ subscription }) => subscription);
  }
}
