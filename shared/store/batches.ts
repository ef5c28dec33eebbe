import type { Key } from '../aws/table.ts';
import { type StoreContext, sortable, topicKey } from './context.ts';
import type { JoinRef } from './joins.ts';
import { KEYS } from './keys.ts';

/** What a batch is given by its first join, and keeps. */
export interface Opening {
  topic: string;
  /** When the webhook received its first change. */
  openedAt: number;
  closesAt: number;
  maxChanges: number;
}

export interface Batch extends Opening {
  id: string;
  count: number;
  /** The tokens of the joins that it holds. */
  joins: Set<string>;
  flushScheduled?: boolean;
  closedAt?: number;
  /** The fan-out's checkpoint: the pages handed on, the devices in them, and the last device, while more may follow. */
  pages?: number;
  audience?: number;
  filtered?: number;
  cursor?: string;
  expires: number;
}

/** An item that has only had a join abandoned is not a batch yet. */
type BatchItem = Key & Partial<Batch> & { expires: number };

const BATCH_ID = /^([0-9a-f]{24})-([1-9a-z][0-9a-z]{0,9})$/;
const BATCHES_PER_DAY = 1e9;

export function isBatchId(id: unknown): id is string {
  return typeof id === 'string' && BATCH_ID.test(id);
}

export function batchIdAt(topicKey: string, sequence: number): string {
  return `${topicKey}-${sequence.toString(36)}`;
}

export function parseBatchId(id: string): { topicKey: string; sequence: number } {
  const [topicKey = '', sequence = ''] = id.split('-');
  return { topicKey, sequence: Number.parseInt(sequence, 36) };
}

export function isFull({ count = 0, maxChanges = Number.POSITIVE_INFINITY }: Partial<Batch>): boolean {
  return count >= maxChanges;
}

export function isFannedOut({ pages, cursor }: Batch): boolean {
  return pages !== undefined && cursor === undefined;
}

function keyOf(id: string): Key {
  const { topicKey, sequence } = parseBatchId(id);
  return { pk: KEYS.batches + topicKey, sk: sortable(sequence) };
}

/** A topic's batches are numbered, so workers that find none open agree on which one comes next. */
export class Batches {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  async get(id: string): Promise<Batch | undefined> {
    return this.#toBatch(await this.#context.table.get<BatchItem>(keyOf(id)));
  }

  async getAll(ids: string[]): Promise<Map<string, Batch>> {
    const items = await this.#context.table.getAll<BatchItem>([...new Set(ids)].map(keyOf));
    return new Map(items.flatMap((item) => this.#toBatch(item) ?? []).map((batch) => [batch.id, batch]));
  }

  /** The batch that a topic's next changes should join, and the batch itself if it has begun. */
  async next(topic: string): Promise<{ id: string; open?: Batch }> {
    const key = topicKey(topic);
    const query = { where: '#pk = :pk', values: { pk: KEYS.batches + key }, descending: true, limit: 1 };
    const last = this.#context.unexpired((await this.#context.table.query<BatchItem>(query)).items[0]);
    // Numbering starts from the date, so that no id is used again after a topic's batches have all expired.
    if (!last) return { id: batchIdAt(key, Math.floor(this.#context.nowSeconds() / 86_400 + 1) * BATCHES_PER_DAY) };
    const sequence = Number.parseInt(last.sk, 36);
    if (last.closedAt !== undefined || isFull(last)) return { id: batchIdAt(key, sequence + 1) };
    return { id: batchIdAt(key, sequence), open: this.#toBatch(last) };
  }

  /**
   * Counts a join's changes in, opening the batch if need be. Undefined if the join is refused.
   * - `attribute_not_exists(closedAt)`: the fan-out has not yet read what the batch holds.
   * - `count < maxChanges`: a full batch takes no more while its flush is on the way.
   * - `NOT contains(joins, token)`: the SDK's resend of this very write counts nothing twice.
   * - `NOT contains(abandoned, token)`: no other worker has taken these parts elsewhere.
   */
  join({ batchId, token }: JoinRef, count: number, opening: Opening): Promise<Batch | undefined> {
    return this.#update(batchId, {
      set: [
        ...Object.keys(opening).map((name) => `#${name} = if_not_exists(#${name}, :${name})`),
        '#expires = :expires',
      ],
      add: ['#count :count', '#joins :tokens'],
      when: [
        'attribute_not_exists(#closedAt)',
        '(attribute_not_exists(#count) OR #count < #maxChanges)',
        'NOT contains(#joins, :token)',
        'NOT contains(#abandoned, :token)',
      ].join(' AND '),
      values: { ...opening, count, token, tokens: new Set([token]), expires: this.#context.expires() },
    });
  }

  /**
   * Makes sure that a join whose fate is unknown can no longer happen. False if it already has.
   * - `NOT contains(joins, token)`: of this write and the join, exactly one succeeds.
   */
  async abandon({ batchId, token }: JoinRef): Promise<boolean> {
    const item = await this.#context.table.update(keyOf(batchId), {
      set: ['#expires = if_not_exists(#expires, :expires)'],
      add: ['#abandoned :tokens'],
      when: 'NOT contains(#joins, :token)',
      values: { token, tokens: new Set([token]), expires: this.#context.expires() },
    });
    return item !== undefined;
  }

  async markFlushScheduled(id: string): Promise<void> {
    await this.#update(id, { set: ['#flushScheduled = :yes'], when: 'attribute_exists(#pk)', values: { yes: true } });
  }

  /** Closing twice is harmless. Undefined if the batch has expired. */
  close(id: string): Promise<Batch | undefined> {
    return this.#update(id, {
      set: ['#closedAt = if_not_exists(#closedAt, :now)'],
      when: 'attribute_exists(#count)',
      values: { now: this.#context.clock.now() },
    });
  }

  /** `pages = page`: each page is counted once, even by a worker whose lease has lapsed. */
  async checkpoint(
    id: string,
    page: number,
    done: { audience: number; filtered: number; cursor?: string },
  ): Promise<void> {
    await this.#update(id, {
      set: ['#pages = :next', ...(done.cursor === undefined ? [] : ['#cursor = :cursor'])],
      remove: done.cursor === undefined ? ['#cursor'] : [],
      add: ['#audience :audience', '#filtered :filtered'],
      when: page === 0 ? 'attribute_exists(#pk) AND attribute_not_exists(#pages)' : '#pages = :page',
      values: { ...done, page, next: page + 1 },
    });
  }

  async #update(id: string, update: Parameters<StoreContext['table']['update']>[1]): Promise<Batch | undefined> {
    return this.#toBatch(await this.#context.table.update<BatchItem>(keyOf(id), update));
  }

  #toBatch(item: BatchItem | undefined): Batch | undefined {
    if (item?.count === undefined || !this.#context.unexpired(item)) return undefined;
    const id = batchIdAt(item.pk.slice(KEYS.batches.length), Number.parseInt(item.sk, 36));
    return { ...(item as BatchItem & Batch), id };
  }
}
