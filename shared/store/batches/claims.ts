import type { Key } from '../../aws/table.ts';
import { partIdFor, type SendMode } from '../../batching/part.ts';
import type { StoreContext } from '../context.ts';
import { KEYS } from '../keys.ts';

interface Claim {
  part: string;
  /** The change's send mode; `lane` is its stored name. */
  lane: SendMode;
  expires: number;
}

const keyOf = (changeId: string): Key => ({ pk: KEYS.claims + changeId, sk: 'claim' });

/** A claim records which part brought a change first. Any other part that brings the same change has a duplicate. */
export class Claims {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /**
   * Claims a change for a part. Returns its send mode, or undefined if another part has it. The mode of the first try
   * stays, even if the rule has changed by the time of a retry.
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

  /** Deletes a claim, so that the change counts as new if it arrives again. */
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
