import type { Key } from '../aws/table.ts';
import type { Fetched } from '../graph/wants.ts';
import type { Packed, StoreContext } from './context.ts';
import { KEYS } from './keys.ts';

const keyOf = (batchId: string): Key => ({ pk: KEYS.fetched + batchId, sk: 'values' });

/** What was fetched from Meta for each batch. */
export class FetchedValues {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  async get(batchId: string): Promise<Fetched | undefined> {
    const item = await this.#context.table.get<{ values: Packed }>(keyOf(batchId));
    return item && this.#context.unpack<Fetched>(item.values);
  }

  async put(batchId: string, values: Fetched): Promise<void> {
    await this.#context.table.put({
      ...keyOf(batchId),
      values: await this.#context.pack(values),
      expires: this.#context.expires(),
    });
  }
}
