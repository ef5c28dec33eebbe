import { type Key, unlessSet } from '../../aws/table.ts';
import { type Listing, type StoreContext, sortable, topicKey } from '../context.ts';
import { KEYS } from '../keys.ts';
import { type Listed, listed, listRecent } from '../recent.ts';
import { parseBatchId, toBatchId } from './batch-id.ts';
import {
  droppedBy,
  FiledTokens,
  type Generations,
  type NextGeneration,
  nextGenerationOf,
  setsOf,
} from './generations.ts';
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
export interface Batch extends Opening, Generations {
  id: string;
  count: number;
  /**
   * The account's name, as callbacks last gave it. Each batch copies it from the one before, which costs no request.
   */
  accountName?: string;
  closedAt?: number;
  /** The number of the timer that closed it. Only that one fans it out. */
  closer?: number;
  /**
   * These four are the fan-out's checkpoint: how many pages were queued, how many devices are in them, how many were
   * filtered out, and where to go on while more pages may follow. A batch of one page may have no checkpoint, since
   * that page says all of this: see `Deliveries.withCheckpoint`.
   */
  pages?: number;
  audience?: number;
  filtered?: number;
  cursor?: string;
  expires: number;
}

/** What one page adds to its batch's checkpoint. */
export interface Checkpoint {
  audience: number;
  filtered: number;
  cursor?: string;
}

/** The batch that a topic's next changes should join, with the account's name from the latest batch. */
export interface NextBatch extends Pick<Batch, 'id' | 'accountName'>, NextGeneration {
  /** The batch itself, if a join has already opened it. */
  open?: Batch;
}

/**
 * Abandoning a join can create the item before any join has happened. Such an item has no `count`, and is not a batch
 * yet.
 */
type BatchItem = Key & Partial<Batch> & { expires: number };

/** What a join does to its batch, beside adding to the count. */
interface JoinEffect {
  opening?: Opening;
  slidesTo?: number;
  accountName?: string;
  startsGeneration?: boolean;
}

const BATCHES_PER_DAY = 1e9;
const NOT_BEYOND = '(attribute_not_exists(#generation) OR #generation <= :latest)';

export function isFull({ count = 0, maxChanges = Number.POSITIVE_INFINITY }: Partial<Batch>): boolean {
  return count >= maxChanges;
}

export function isFannedOut({ pages, cursor }: Batch): boolean {
  return pages !== undefined && cursor === undefined;
}

const takesJoins = (item: BatchItem): boolean => item.closedAt === undefined && !isFull(item);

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
  readonly #filed: FiledTokens;

  constructor(context: StoreContext) {
    this.#context = context;
    this.#filed = new FiledTokens(context);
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
    const at = (sequence: number): NextBatch => ({ id: toBatchId({ topicKey: key, sequence }), ...nextGenerationOf() });
    // Numbering starts from the date, so that no id is used again after a topic's batches have all expired.
    if (!last) return at(Math.floor(this.#context.nowSeconds() / 86_400 + 1) * BATCHES_PER_DAY);
    const { accountName } = last;
    if (!takesJoins(last)) return { ...at(Number.parseInt(last.sk, 36) + 1), accountName };
    return { id: idOf(last), open: this.#toBatch(last), accountName, ...nextGenerationOf(last) };
  }

  /** Files the tokens that the next join will drop from its batch, if there are any. It must come before that join. */
  async fileDropped({ id, generation, dropped }: NextBatch): Promise<void> {
    if (dropped) await this.#filed.put(id, droppedBy(generation), dropped);
  }

  /**
   * Adds a join's changes to the count, and opens the batch or moves its end if need be. Undefined if the join is
   * refused.
   * - `attribute_not_exists(closedAt)`: the fan-out has not yet read what the batch holds.
   * - `count < maxChanges`: a full batch takes no more while its flush is on the way. A batch that has been erased
   *   comes back only through a join that can open it.
   * - `NOT contains(joins, token)`: the SDK's resend of this very write counts nothing twice.
   * - `NOT contains(abandoned, token)`: no other worker has taken these parts elsewhere.
   * - `generation <= latest`: the join's generation still takes tokens, and a join that starts one does not go back.
   */
  join({ batchId, token, generation = 0 }: JoinRef, count: number, effect: JoinEffect): Promise<Batch | undefined> {
    const { slidesTo, accountName, startsGeneration } = effect;
    const opening = effect.opening && { ...effect.opening, ...listed('batches', effect.opening.openedAt, batchId) };
    const dropped = setsOf(droppedBy(generation));
    return this.#update(batchId, {
      set: [
        ...(opening ? unlessSet(opening) : []),
        ...(slidesTo ? ['#closesAt = :slidesTo'] : []),
        ...(accountName ? ['#accountName = :accountName'] : []),
        ...(startsGeneration ? ['#generation = :latest'] : []),
        '#expires = :expires',
      ],
      add: ['#count :count', '#joins :tokens'],
      remove: startsGeneration && droppedBy(generation) >= 0 ? ['#droppedJoins', '#droppedAbandoned'] : [],
      when: [
        'attribute_not_exists(#closedAt)',
        opening ? '(attribute_not_exists(#count) OR #count < #maxChanges)' : '#count < #maxChanges',
        'NOT contains(#joins, :token)',
        'NOT contains(#abandoned, :token)',
        NOT_BEYOND,
      ].join(' AND '),
      // A version that knows no generations would overlook their tokens.
      format: startsGeneration ? 2 : undefined,
      names: { ...setsOf(generation), droppedJoins: dropped.joins, droppedAbandoned: dropped.abandoned },
      values: {
        ...opening,
        slidesTo,
        accountName,
        count,
        token,
        tokens: new Set([token]),
        latest: startsGeneration ? generation : generation + 1,
        expires: this.#context.expires(),
      },
    });
  }

  /**
   * Makes sure that a join whose outcome is unknown can no longer happen. Returns false if it has already happened. It
   * writes only if the batch would still take the join, which a batch that has just refused one seldom would.
   * - `NOT contains(joins, token)`: of this write and the join, exactly one succeeds.
   * - `generation <= latest`: the join's token has not been filed away meanwhile.
   */
  async abandon(join: JoinRef): Promise<boolean> {
    const { batchId, token, generation = 0 } = join;
    const { table } = this.#context;
    const latest = generation + 1;
    const item = await table.get<BatchItem>(keyOf(batchId));
    if (item && (await this.#filed.holds({ ...item, id: batchId }, join))) return false;
    if (item && !(takesJoins(item) && (item.generation ?? 0) <= latest)) return true;
    const abandoned = await table.update(keyOf(batchId), {
      set: ['#expires = if_not_exists(#expires, :expires)'],
      add: ['#abandoned :tokens'],
      when: `NOT contains(#joins, :token) AND ${NOT_BEYOND}`,
      names: setsOf(generation),
      values: { token, tokens: new Set([token]), latest, expires: this.#context.expires() },
    });
    return abandoned !== undefined || this.abandon(join);
  }

  /**
   * Closes a batch; doing so twice is harmless, and the first `closer` stays. Undefined if the batch has expired or,
   * with `ifDue`, its window has not ended or it is full.
   * - `closesAt <= now`: a join that has just moved a sliding window keeps it open.
   * - `count < maxChanges`: a batch that has filled is left to the message that says so.
   */
  close(id: string, closer: number, { ifDue = false } = {}): Promise<Batch | undefined> {
    const values = { closedAt: this.#context.clock.now(), closer };
    return this.#update(id, {
      set: unlessSet(values),
      when: ifDue
        ? '(#closesAt <= :closedAt AND #count < #maxChanges) OR attribute_exists(#closedAt)'
        : 'attribute_exists(#count)',
      values,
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
  async checkpoint(id: string, page: number, done: Checkpoint): Promise<void> {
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
    return { ...item, id: idOf(item) } as Batch;
  }
}
