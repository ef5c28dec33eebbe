import type { Key } from '../aws/table.ts';
import type { StoreContext } from './context.ts';
import { KEYS } from './keys.ts';

const keyOf = (changeId: string): Key => ({ pk: KEYS.claims + changeId, sk: 'claim' });

/** Which part brought each change first. */
export class Claims {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /**
   * Whether the change is this part's to count.
   * - `attribute_not_exists(pk)`: of the parts that carry the change, one wins.
   * - `part = part`: the winner's own retry wins again, so a crash after the claim loses nothing.
   * - `expires <= now`: a claim that DynamoDB has not yet got round to deleting does not count.
   */
  claim(changeId: string, part: string): Promise<boolean> {
    return this.#context.table.put(
      { ...keyOf(changeId), part, expires: this.#context.expires() },
      {
        when: 'attribute_not_exists(#pk) OR #part = :part OR #expires <= :now',
        values: { part, now: this.#context.nowSeconds() },
      },
    );
  }

  async partOf(changeId: string): Promise<string | undefined> {
    const claim = await this.#context.table.get<{ part: string; expires: number }>(keyOf(changeId));
    return this.#context.unexpired(claim)?.part;
  }
}
