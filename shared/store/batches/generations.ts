// A batch holds the token of each join that it has counted, which would make its item grow without end. So the tokens
// are kept in generations of about 16. The item has the latest three, and older ones are filed away in items of their
// own. A join is accepted only while its generation is one of the latest two, so the third can no longer change.
import type { Key } from '../../aws/table.ts';
import { type StoreContext, sortable } from '../context.ts';
import { KEYS } from '../keys.ts';

const TOKENS_PER_GENERATION = 16;
const GENERATIONS_KEPT = 3;

/** What a batch's item has of its joins. The sets are attributes with the names that `setsOf` gives. */
export interface Generations {
  /** The latest generation that has a join. It is missing while that is 0. */
  generation?: number;
  [set: `joins${string}` | `abandoned${string}`]: Set<string> | undefined;
}

/** The generation for a batch's next join. `isNew` if that join is to start it. */
export interface NextGeneration {
  generation: number;
  isNew: boolean;
  /** The tokens that the batch drops at that start, which must be filed before. */
  dropped?: Set<string>;
}

interface FiledItem extends Key {
  tokens: Set<string>;
}

/** The names of a generation's sets: the joins that have happened, and those that never may. */
export function setsOf(generation: number): { joins: `joins${string}`; abandoned: `abandoned${string}` } {
  return { joins: `joins${generation || ''}`, abandoned: `abandoned${generation || ''}` };
}

/** The generation that leaves the item when this one starts. It is negative if none does. */
export const droppedBy = (generation: number): number => generation - GENERATIONS_KEPT;

export function nextGenerationOf(item: Generations = {}): NextGeneration {
  const { generation = 0 } = item;
  const { joins, abandoned } = setsOf(generation);
  if ((item[joins]?.size ?? 0) + (item[abandoned]?.size ?? 0) < TOKENS_PER_GENERATION)
    return { generation, isNew: false };
  return { generation: generation + 1, isNew: true, dropped: item[setsOf(droppedBy(generation + 1)).joins] };
}

/**
 * The tokens that are still in the item. During a deploy, a worker that knows no generations can add to the first set
 * after it was filed away, so that one always counts.
 */
function keptTokensOf(item: Generations): Set<string> {
  const { generation = 0 } = item;
  const sets = Array.from({ length: GENERATIONS_KEPT }, (_, age) => item[setsOf(generation - age).joins] ?? []);
  return new Set([...sets, item.joins ?? []].flatMap((set) => [...set]));
}

const filedTokensKey = (batchId: string, generation = 0): Key => ({
  pk: KEYS.joins + batchId,
  sk: sortable(generation),
});

/** Stores the generations that have left their batches' items. */
export class FiledTokens {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /** The tokens can no longer change, so workers that race to file them write the same. */
  async put(batchId: string, generation: number, tokens: Set<string>): Promise<void> {
    await this.#context.table.put({ ...filedTokensKey(batchId, generation), tokens, expires: this.#context.expires() });
  }

  /** Whether the batch has counted a join. The token is among the filed ones if its generation has left the item. */
  async holds(
    batch: Generations & { id: string },
    { token, generation = 0 }: { token: string; generation?: number },
  ): Promise<boolean> {
    if (batch[setsOf(generation).joins]?.has(token)) return true;
    if (generation > droppedBy(batch.generation ?? 0)) return false;
    return (await this.#context.table.get<FiledItem>(filedTokensKey(batch.id, generation)))?.tokens.has(token) ?? false;
  }

  /** The tokens of all the joins that a batch has counted. */
  async allOf(batch: Generations & { id: string }): Promise<Set<string>> {
    const tokens = keptTokensOf(batch);
    if (droppedBy(batch.generation ?? 0) < 0) return tokens;
    const query = { where: '#pk = :pk', values: { pk: filedTokensKey(batch.id).pk } };
    for await (const filed of this.#context.table.queryAll<FiledItem>(query))
      for (const token of filed.tokens) tokens.add(token);
    return tokens;
  }
}
