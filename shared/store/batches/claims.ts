import type { Key } from '../../aws/table.ts';
import { partIdFor, type SendMode } from '../../batching/part.ts';
import type { StoreContext } from '../context.ts';
import { KEYS } from '../keys.ts';

interface Claim {
  part: string;
  lane: SendMode;
  expires: number;
}

const keyOf = (changeId: string): Key => ({ pk: KEYS.claims + changeId, sk: 'claim' });

/** Which part brought each change first. */
export class Claims {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /**
   * The change's lane, if it is this part's to count. The lane of the first try stays, whatever the rule says later.
   * - `attribute_not_exists(pk)`: of the parts that carry the change, one wins.
   * - `part = part`: the winner's own retry wins again, so a crash after the claim loses nothing.
   * - `expires <= now`: a claim that DynamoDB has not yet got round to deleting does not count.
   */
  async claim(changeId: string, part: string, mode: SendMode): Promise<SendMode | undefined> {
    const claim = await this.#context.table.update<Claim>(keyOf(changeId), {
      set: ['#part = :part', '#lane = if_not_exists(#lane, :lane)', '#expires = :expires'],
      when: 'attribute_not_exists(#pk) OR #part = :part OR #expires <= :now',
      values: { part, lane: mode, expires: this.#context.expires(), now: this.#context.nowSeconds() },
    });
    return claim?.lane;
  }

  /** The change then counts again if it comes again. */
  async delete(changeId: string): Promise<void> {
    await this.#context.table.delete(keyOf(changeId));
  }

  /** Those of the ids that are claimed, so that their changes would be dropped as repeats. */
  async claimedAmong(changeIds: string[]): Promise<string[]> {
    const claims = await this.#context.table.getAll<Key & Claim>([...new Set(changeIds)].map(keyOf));
    return claims.filter((claim) => this.#context.unexpired(claim)).map(({ pk }) => pk.slice(KEYS.claims.length));
  }

  async partOf(changeId: string): Promise<string | undefined> {
    const claim = this.#context.unexpired(await this.#context.table.get<Claim>(keyOf(changeId)));
    return claim && partIdFor(claim.lane, claim.part);
  }
}
