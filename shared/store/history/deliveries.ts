import type { Key } from '../../aws/table.ts';
import type { KindCount } from '../../batching/kind-counts.ts';
import { recordOf } from '../../json.ts';
import type { Presentation } from '../../rules/rule.ts';
import { parseBatchId } from '../batches/batch-id.ts';
import type { Batch, Checkpoint } from '../batches/batches.ts';
import type { Packed, StoreContext } from '../context.ts';
import { KEYS } from '../keys.ts';
import { nameKey, nameOf, type TopicName } from '../topics/topic-names.ts';

/**
 * A page is up to 500 of a batch's subscribers, with all that is needed to push to them. It is written once, so a
 * repeated fan-out queues the very same page.
 */
export interface Page {
  topic: string;
  /** The account's name, as callbacks last gave it. */
  accountName?: string;
  rule: Presentation;
  urgent?: boolean;
  /** When the webhook received the batch's first change, and when the batch closed. */
  openedAt: number;
  closedAt: number;
  /**
   * Each distinct set of kind counts, with the ids of the devices that get a push about it. `tallies` is the counts'
   * stored name.
   */
  groups: { tallies: KindCount[]; devices: string[] }[];
  /** Subscribers with no matching change. */
  filtered: string[];
  /** Some of its devices are a subject's, whose access can end before the page is delivered. */
  hasSubjects?: boolean;
  /** Those of its devices that are webhooks. They get a message of their own, so that no push waits for them. */
  webhooks?: string[];
  /** The last device, if more may follow. */
  cursor?: string;
}

/** A push that its service has only queued. The receipt that tells what became of it is to be read at `readAt`. */
export interface Ticket {
  id: string;
  sentAt: number;
  readAt: number;
  /** How often the push had been sent, this time included. */
  attempts: number;
}

/**
 * A delivery records what has become of one device's push for one batch. A receipt can undo `sent`, so `round` counts
 * how often one was asked for, and a record of a later round replaces any of an earlier one.
 */
export type Delivery = DeliveryState & { round?: number };

type DeliveryState =
  /** Without `via` it went as a push. */
  | { status: 'sent'; via?: 'stream'; note?: string; ticket?: Ticket }
  /** The device's subject has turned off all the kinds of these changes. */
  | { status: 'filtered'; reason: string }
  /** The device's schedule held the push back, so these changes are in the summary with this id. */
  | { status: 'held'; summaryId: string }
  | { status: 'gone' | 'failed'; reason: string }
  /** With the id of an `offer`, the batch is on the device's stream, and is pushed at `retryAt` unless acknowledged. */
  | { status: 'pending'; reason?: string; attempts: number; retryAt: number; offer?: string };

export type Pending = Extract<Delivery, { status: 'pending' }>;

const SETTLED = ['sent', 'gone', 'failed', 'held', 'filtered'] as const;
export type DeliveryCounts = Record<(typeof SETTLED)[number], number>;

export const UNTRIED: Delivery = { status: 'pending', attempts: 0, retryAt: 0 };

export const isUntried = (delivery: Delivery): boolean => delivery.status === 'pending' && delivery.retryAt === 0;

/** Which of a page's two messages it needs: one for its webhooks, and one for the devices that get pushes. */
export function sharesOf({ groups, webhooks = [] }: Pick<Page, 'groups' | 'webhooks'>): Share[] {
  return [...new Set(groups.flatMap(({ devices }) => devices.map((id) => shareOf({ webhooks }, id))))];
}

/** What a page adds to its batch's checkpoint. */
export function checkpointOf({ groups, filtered, cursor }: Page): Checkpoint {
  return { audience: groups.reduce((sum, { devices }) => sum + devices.length, 0), filtered: filtered.length, cursor };
}

export type Share = 'pushes' | 'webhooks';

export const shareOf = ({ webhooks }: Pick<Page, 'webhooks'>, deviceId: string): Share =>
  webhooks?.includes(deviceId) ? 'webhooks' : 'pushes';

/** One delivery per device, in the page's order; empty before the first attempt. */
export interface Progress {
  deliveries: Delivery[];
  revision: number;
}

export interface ReadPage {
  page: Page;
  progress: Progress;
  /** The topic's name as it is now. Reading it with the page takes no request of its own. */
  name?: string;
}

interface PageItem extends Key {
  page: Packed;
  expires: number;
}

interface ProgressItem extends Key, DeliveryCounts {
  deliveries: Packed;
  revision: number;
}

export const pageKey = (batchId: string, page: number): Key => ({ pk: `${KEYS.pages}${batchId}#${page}`, sk: 'page' });
const progressKey = (batchId: string, page: number): Key => ({
  pk: KEYS.deliveries + batchId,
  sk: String(page).padStart(8, '0'),
});

/**
 * Stores who a batch is for, and what became of each push. That takes two items for each page, and not one for each
 * device.
 */
export class Deliveries {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /**
   * Stores a page, and returns the one to use. That is the very object that it was given, if it is the first.
   * - `attribute_not_exists(pk)`: if a try before a crash has stored the page already, that one stays and is returned.
   */
  async plan(batchId: string, number: number, page: Page): Promise<Page> {
    const item = {
      ...pageKey(batchId, number),
      page: await this.#context.pack(page),
      expires: this.#context.expires(),
    };
    if (await this.#context.table.put(item, { when: 'attribute_not_exists(#pk)' })) return page;
    return (await this.page(batchId, number)) ?? page;
  }

  /** A page without its outcomes. */
  async page(batchId: string, number: number): Promise<Page | undefined> {
    const item = await this.#context.table.get<PageItem>(pageKey(batchId, number));
    return item && this.#context.unpack<Page>(item.page);
  }

  /** The batch with its checkpoint. Most batches have one page, and the fan-out saves the write that would say so. */
  async withCheckpoint(batch: Batch): Promise<Batch> {
    const page = batch.closedAt !== undefined && batch.pages === undefined && (await this.page(batch.id, 0));
    return page ? { ...batch, ...checkpointOf(page), pages: 1 } : batch;
  }

  async get(batchId: string, number: number): Promise<ReadPage | undefined> {
    const keys = [pageKey(batchId, number), progressKey(batchId, number), nameKey(parseBatchId(batchId).topicKey)];
    const items = await this.#context.table.getAll<PageItem | ProgressItem | TopicName>(keys);
    const planned = this.#context.unexpired(items.find((item) => 'page' in item));
    if (!planned) return undefined;
    const progress = await this.#toProgress(items.find((item) => 'revision' in item));
    const page = await this.#context.unpack<Page>(planned.page);
    const stored = items.find((item) => 'topic' in item);
    return { page, progress, name: nameOf(stored, page.accountName) };
  }

  /**
   * Records outcomes on top of the progress that was read. Returns the deliveries as recorded.
   * - `revision = read`: what another worker has recorded in between is merged in, not overwritten.
   */
  async record(batchId: string, number: number, { deliveries, revision }: Progress): Promise<Delivery[]> {
    const key = progressKey(batchId, number);
    const count = (status: Delivery['status']): number =>
      deliveries.filter((delivery) => delivery.status === status).length;
    const item = {
      ...key,
      ...recordOf(SETTLED, count),
      deliveries: await this.#context.pack(deliveries),
      revision: revision + 1,
      expires: this.#context.expires(),
    };
    const unchanged = { when: 'attribute_not_exists(#pk) OR #revision = :revision', values: { revision } };
    if (await this.#context.table.put(item, unchanged)) return deliveries;

    const theirs = await this.#toProgress(await this.#context.table.get<ProgressItem>(key));
    const merged = deliveries.map((ours, at) => furthest(ours, theirs.deliveries[at] ?? ours));
    return this.record(batchId, number, { deliveries: merged, revision: theirs.revision });
  }

  async counts(batchId: string): Promise<DeliveryCounts> {
    const counts = recordOf(SETTLED, () => 0);
    const query = {
      where: '#pk = :pk',
      select: ['v', ...SETTLED].map((name) => `#${name}`).join(),
      values: { pk: progressKey(batchId, 0).pk },
    };
    for await (const page of this.#context.table.queryAll<Partial<DeliveryCounts>>(query)) {
      for (const status of SETTLED) counts[status] += page[status] ?? 0;
    }
    return counts;
  }

  async #toProgress(item: ProgressItem | undefined): Promise<Progress> {
    if (!item) return { deliveries: [], revision: 0 };
    return { deliveries: await this.#context.unpack<Delivery[]>(item.deliveries), revision: item.revision };
  }
}

/**
 * Of two workers' records of one delivery, picks the one that has got further. If both are pending, the later retry
 * wins, so that the other worker's timer finds nothing due. But a push that has been tried comes after any offer.
 */
function furthest(ours: Delivery, theirs: Delivery): Delivery {
  if (ours.round !== theirs.round) return (theirs.round ?? 0) > (ours.round ?? 0) ? theirs : ours;
  if (ours.status !== 'pending') return theirs.status === 'sent' ? theirs : ours;
  if (theirs.status !== 'pending') return theirs;
  return (stageOf(theirs) - stageOf(ours) || theirs.retryAt - ours.retryAt) > 0 ? theirs : ours;
}

function stageOf(delivery: Pending): number {
  if (isUntried(delivery)) return 0;
  return delivery.offer ? 1 : 2;
}
