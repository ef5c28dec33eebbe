import type { Key } from '../../aws/table.ts';
import type { Fetched, MissingValue } from '../../callbacks/missing-values.ts';
import type { Packed, StoreContext } from '../context.ts';
import { KEYS } from '../keys.ts';

/** The result of asking Meta for a batch's missing values. */
export interface FetchResult {
  values: Fetched;
  /** For each value that Meta did not give, why not. */
  problems: Record<MissingValue, string>;
}

/**
 * The reason to show when a batch has no fetch result. If the topic has no token, none is stored, which saves a write.
 */
export function noTokenFor(topic: string): string {
  return `Meta was not asked. That needs an access token: run "graphpush meta token ${topic}".`;
}

const keyOf = (batchId: string): Key => ({ pk: KEYS.fetched + batchId, sk: 'values' });

/** What was fetched from Meta for each batch. */
export class FetchedValues {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  async get(batchId: string): Promise<FetchResult | undefined> {
    const item = await this.#context.table.get<{ values: Packed; problems?: Packed }>(keyOf(batchId));
    if (!item) return undefined;
    const problems = item.problems ? await this.#context.unpack<FetchResult['problems']>(item.problems) : {};
    return { values: await this.#context.unpack<Fetched>(item.values), problems };
  }

  async put(batchId: string, { values, problems }: FetchResult): Promise<void> {
    await this.#context.table.put({
      ...keyOf(batchId),
      values: await this.#context.pack(values),
      problems: Object.keys(problems).length > 0 ? await this.#context.pack(problems) : undefined,
      expires: this.#context.expires(),
    });
  }
}
