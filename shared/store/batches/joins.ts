import { randomBytes } from 'node:crypto';
import type { Key } from '../../aws/table.ts';
import { type KindCount, mergeKindCounts } from '../../batching/kind-counts.ts';
import type { MissingValue } from '../../callbacks/missing-values.ts';
import type { Presentation } from '../../rules/rule.ts';
import { type Listing, type Packed, type StoreContext, sortable, topicKey } from '../context.ts';
import { KEYS } from '../keys.ts';
import { type Listed, listed, listRecent } from '../recent.ts';
import { parseBatchId } from './batch-id.ts';
import { FiledTokens, type Generations } from './generations.ts';

/**
 * A join is one attempt to add some parts to a batch, in one write. It has happened if, and only if, the batch holds
 * its token, or has filed it away.
 */
export interface JoinRef {
  batchId: string;
  token: string;
  at: number;
  /** Which of the batch's sets of tokens it belongs in. It is missing for the first. */
  generation?: number;
}

export interface Join extends JoinRef {
  /** Oldest first. */
  parts: { id: string; count: number }[];
}

/** What a join adds to its batch's pushes. Only a join that may be the first of its batch carries the rule. */
export interface JoinContents {
  /** The kind counts; `tallies` is their stored name. */
  tallies: KindCount[];
  rule?: Presentation;
  /** The values to fetch; `wants` is their stored name. */
  wants?: MissingValue[];
}

/** A join, with where it stands in the list that it came from. */
export type ListedJoin = Join & { position: string };

/** What is needed of a batch to find its joins. */
interface JoinedBatch extends Generations {
  id: string;
  opener: string;
}

/** All of a topic's joins are under one key, so a list of more parts than this has an item of its own. */
const MAX_INLINE_PARTS = 10;

export interface JoinItem extends Key, JoinRef, Listed {
  parts?: Join['parts'];
  contents: Packed;
  expires: number;
}

export function newJoin(batchId: string, at: number, generation = 0): JoinRef {
  return { batchId, token: randomBytes(6).toString('base64url'), at, generation: generation || undefined };
}

/** Where a join stands in its topic's list. */
export function positionOf({ batchId, at, token }: JoinRef): string {
  return `${sortable(parseBatchId(batchId).sequence)}#${sortable(at)}#${token}`;
}

const keyOf = (join: JoinRef): Key => ({ pk: KEYS.joins + parseBatchId(join.batchId).topicKey, sk: positionOf(join) });

export const partListKey = ({ batchId, token }: JoinRef): Key => ({
  pk: `${KEYS.joins}${batchId}#${token}`,
  sk: 'parts',
});

/**
 * Stores what each join adds to its batch. This is kept apart from the batch, so that the one item that every worker
 * writes stays small.
 */
export class Joins {
  readonly #context: StoreContext;
  readonly #filed: FiledTokens;

  constructor(context: StoreContext) {
    this.#context = context;
    this.#filed = new FiledTokens(context);
  }

  async describe({ parts, ...join }: Join, contents: JoinContents): Promise<void> {
    const { table } = this.#context;
    const expires = this.#context.expires();
    const packed = await this.#context.pack(contents);
    const item = { ...keyOf(join), ...join, ...listed('joins', join.at, join.token), contents: packed, expires };
    if (parts.length <= MAX_INLINE_PARTS) await table.put({ ...item, parts });
    else await Promise.all([table.put({ ...item, v: 2 }), table.put({ ...partListKey(join), parts, expires })]);
  }

  /** A join that never happened may have lost its list of parts. */
  async partsIn(item: JoinItem): Promise<Join['parts']> {
    return item.parts ?? (await this.#context.table.getTogether<Join>(partListKey(item)))?.parts ?? [];
  }

  /**
   * Whether the join has this part. If a part recorded a join but the reply to that write was lost, the join may have
   * gone ahead without the part.
   */
  async includes(join: JoinRef, partId: string): Promise<boolean> {
    const item = await this.#context.table.get<JoinItem>(keyOf(join));
    return item !== undefined && (await this.partsIn(item)).some(({ id }) => id === partId);
  }

  /** Those of the joins that have happened. `batches` has their batches, by id. */
  async countedAmong<T extends JoinRef>(joins: T[], batches: Map<string, JoinedBatch>): Promise<T[]> {
    const tokens = await Promise.all([...batches.values()].map((batch) => this.#filed.allOf(batch)));
    const byBatch = new Map([...batches.keys()].map((id, at) => [id, tokens[at]]));
    return joins.filter(({ batchId, token }) => byBatch.get(batchId)?.has(token));
  }

  /** Adds up the contents of the joins that the batch holds, and gives the rule that it opened with. */
  async contentsOf(batch: JoinedBatch): Promise<JoinContents> {
    const sum: JoinContents = { tallies: [] };
    for await (const item of this.#itemsOf(batch)) {
      const { tallies, rule, wants } = await this.#context.unpack<JoinContents>(item.contents);
      sum.tallies = mergeKindCounts([...sum.tallies, ...tallies]);
      if (wants) sum.wants = [...new Set([...(sum.wants ?? []), ...wants])];
      if (item.sk === batch.opener) sum.rule = rule;
    }
    return sum;
  }

  /** The parts that a batch holds, oldest first, and the rule that it opened with. */
  async partsOf(batch: JoinedBatch): Promise<Pick<Join, 'parts'> & Pick<JoinContents, 'rule'>> {
    const items = await Array.fromAsync(this.#itemsOf(batch));
    const opener = items.find(({ sk }) => sk === batch.opener);
    const rule = opener && (await this.#context.unpack<JoinContents>(opener.contents)).rule;
    return { parts: (await Promise.all(items.map((item) => this.partsIn(item)))).flat(), rule };
  }

  /** Like `list`, for all topics, back to the time `since`. */
  async listAll(limit: number, from?: string, since?: number): Promise<Listing<ListedJoin>> {
    const { items, next } = await listRecent<JoinItem>(this.#context, 'joins', limit, from, since);
    const live = items.filter((item) => this.#context.unexpired(item));
    return {
      items: await this.#listed(live, 'listKey'),
      next: live.length === items.length ? next : undefined,
    };
  }

  /** A topic's joins, newest first, from the one at position `from`. Failed ones are among them. */
  async list(topic: string, limit: number, from = '~'): Promise<Listing<ListedJoin>> {
    const key = topicKey(topic);
    const { items, next } = await this.#context.table.query<JoinItem>({
      where: '#pk = :pk AND #sk <= :from',
      values: { pk: KEYS.joins + key, from },
      descending: true,
      limit: limit + 1,
    });
    const live = items.filter((item) => this.#context.unexpired(item));
    const more = next !== undefined && live.length === items.length;
    return { next: more ? live.pop()?.sk : undefined, items: await this.#listed(live, 'sk') };
  }

  #listed(items: JoinItem[], by: 'sk' | 'listKey'): Promise<ListedJoin[]> {
    return Promise.all(items.map(async (item) => ({ ...item, parts: await this.partsIn(item), position: item[by] })));
  }

  async *#itemsOf(batch: JoinedBatch): AsyncGenerator<JoinItem> {
    const tokens = await this.#filed.allOf(batch);
    const { topicKey, sequence } = parseBatchId(batch.id);
    const pk = KEYS.joins + topicKey;
    if (tokens.size <= 1) {
      // A summary or a direct push has no joins.
      const only = tokens.size === 1 && (await this.#context.table.getTogether<JoinItem>({ pk, sk: batch.opener }));
      if (only) yield only;
      return;
    }
    const query = { where: '#pk = :pk AND begins_with(#sk, :start)', values: { pk, start: `${sortable(sequence)}#` } };
    for await (const item of this.#context.table.queryAll<JoinItem>(query)) if (tokens.has(item.token)) yield item;
  }
}
