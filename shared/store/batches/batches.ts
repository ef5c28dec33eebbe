import { type Key, unlessSet } from '../../aws/table.ts';
import { type Listing, type StoreContext, sortable, topicKey } from '../context.ts';
import { KEYS } from '../keys.ts';
import { type Listed, listed, listRecent } from '../recent.ts';
import { parseBatchId, toBatchId } from './batch-id.ts';
import type { JoinRef } from './joins.ts';

/**
 * The values that a batch gets from its first join, and keeps. Every member is always written, so if two joins race to
 * open a batch, it cannot end up with some values from each.
 */
export interface Opening {
  topic: string;
  /** When the webhook received its first change. */
  openedAt: number;
  closesAt: number;
  maxChanges: number;
  /** For a sliding window: how far each join moves `closesAt`, and the limit. */
  slide: { ms: number; until: number } | null;
  /** Its pushes skip quiet hours. */
  urgent: boolean;
  /** The position of the join that opened the batch. The batch's rule is stored with that join. */
  opener: string;
}

/**
 * A batch is a topic's changes of one window, and becomes one push for each device. One that was made by `startClosed`
 * has no `slide`, `urgent` or `opener`.
 */
export interface Batch extends Opening {
  id: string;
  count: number;
  /** The tokens of the joins that it holds. */
  joins: Set<string>;
  /**
   * The account's name, as callbacks last gave it. Each batch copies it from the one before, which costs no request.
   */
  accountName?: string;
  flushScheduled?: boolean;
  closedAt?: number;
  /**
   * These four are the fan-out's checkpoint: how many pages were queued, how many devices are in them, how many were
   * filtered out, and the last device's id while more pages may follow.
   */
  pages?: number;
  audience?: number;
  filtered?: number;
  cursor?: string;
  expires: number;
}

/** The batch that a topic's next changes should join, with the account's name from the latest batch. */
export interface NextBatch extends Pick<Batch, 'id' | 'accountName'> {
  /** The batch itself, if a join has already opened it. */
  open?: Batch;
}

/**
 * Abandoning a join can create the item before any join has happened. Such an item has no `count`, and is not a batch
 * yet.
 */
type BatchItem = Key & Partial<Batch> & { expires: number };

const BATCHES_PER_DAY = 1e9;

export function isFull({ count = 0, maxChanges = Number.POSITIVE_INFINITY }: Partial<Batch>): boolean {
  return count >= maxChanges;
}

export function isFannedOut({ pages, cursor }: Batch): boolean {
  return pages !== undefined && cursor === undefined;
}

function keyOf(id: string): Key {
  const { topicKey, sequence, suffix } = parseBatchId(id);
  return { pk: KEYS.batches + (suffix ? `${topicKey}-${suffix}` : topicKey), sk: sortable(sequence) };
}

function idOf({ pk, sk }: Key): string {
  const [topicKey = '', suffix] = pk.slice(KEYS.batches.length).split('-');
  return toBatchId({ topicKey, sequence: Number.parseInt(sk, 36), suffix });
}

/** Stores batches. A topic's batches are numbered, so workers that find none open agree on which one comes next. */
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

  /** The latest batches of all topics, newest first. */
  async list(limit: number): Promise<Listing<Batch>> {
    const { items, next } = await listRecent<BatchItem & Listed>(this.#context, 'batches', limit);
    return { items: items.flatMap((item) => this.#toBatch(item) ?? []), next };
  }

  async next(topic: string): Promise<NextBatch> {
    const key = topicKey(topic);
    const query = { where: '#pk = :pk', values: { pk: KEYS.batches + key }, descending: true, limit: 1 };
    const last = this.#context.unexpired((await this.#context.table.query<BatchItem>(query)).items[0]);
    const at = (sequence: number): string => toBatchId({ topicKey: key, sequence });
    // Numbering starts from the date, so that no id is used again after a topic's batches have all expired.
    if (!last) return { id: at(Math.floor(this.#context.nowSeconds() / 86_400 + 1) * BATCHES_PER_DAY) };
    const { accountName } = last;
    if (last.closedAt !== undefined || isFull(last)) return { id: at(Number.parseInt(last.sk, 36) + 1), accountName };
    return { id: idOf(last), open: this.#toBatch(last), accountName };
  }

  /**
   * Adds a join's changes to the count, and opens the batch or moves its end if need be. Undefined if the join is
   * refused.
   * - `attribute_not_exists(closedAt)`: the fan-out has not yet read what the batch holds.
   * - `count < maxChanges`: a full batch takes no more while its flush is on the way.
   * - `NOT contains(joins, token)`: the SDK's resend of this very write counts nothing twice.
   * - `NOT contains(abandoned, token)`: no other worker has taken these parts elsewhere.
   */
  join(
    { batchId, token }: JoinRef,
    count: number,
    effect: { opening?: Opening; slidesTo?: number; accountName?: string },
  ): Promise<Batch | undefined> {
    const { slidesTo, accountName } = effect;
    const opening = effect.opening && { ...effect.opening, ...listed('batches', effect.opening.openedAt, batchId) };
    return this.#update(batchId, {
      set: [
        ...(opening ? unlessSet(opening) : []),
        ...(slidesTo ? ['#closesAt = :slidesTo'] : []),
        ...(accountName ? ['#accountName = :accountName'] : []),
        '#expires = :expires',
      ],
      add: ['#count :count', '#joins :tokens'],
      when: [
        'attribute_not_exists(#closedAt)',
        '(attribute_not_exists(#count) OR #count < #maxChanges)',
        'NOT contains(#joins, :token)',
        'NOT contains(#abandoned, :token)',
      ].join(' AND '),
      values: {
        ...opening,
        slidesTo,
        accountName,
        count,
        token,
        tokens: new Set([token]),
        expires: this.#context.expires(),
      },
    });
  }

  /**
   * Makes sure that a join whose outcome is unknown can no longer happen. Returns false if it has already happened.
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

  /**
   * Closes a batch; doing so twice is harmless. Undefined if the batch has expired or, with `ifDue`, its window has not
   * ended.
   * - `closesAt <= now`: a join that has just moved a sliding window keeps it open.
   */
  close(id: string, { ifDue = false } = {}): Promise<Batch | undefined> {
    return this.#update(id, {
      set: ['#closedAt = if_not_exists(#closedAt, :now)'],
      when: ifDue ? '#closesAt <= :now OR attribute_exists(#closedAt)' : 'attribute_exists(#count)',
      values: { now: this.#context.clock.now() },
    });
  }

  async delete(id: string): Promise<void> {
    await this.#context.table.delete(keyOf(id));
  }

  /** Creates a batch that is closed from the start, for a push that has no changes of its own, such as a summary. */
  startClosed(id: string, topic: string): Promise<Batch | undefined> {
    const now = this.#context.clock.now();
    const values = {
      topic,
      count: 0,
      maxChanges: 0,
      openedAt: now,
      closesAt: now,
      closedAt: now,
      expires: this.#context.expires(),
    };
    return this.#update(id, { set: unlessSet(values), values });
  }

  /**
   * Records that a page was queued.
   * - `pages = page`: each page is counted once, even by a worker whose lease has lapsed.
   */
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
    return { joins: new Set(), ...item, id: idOf(item) } as Batch;
  }
}
