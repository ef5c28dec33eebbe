import pMap from 'p-map';
import type { Key } from '../../aws/table.ts';
import { type KindCount, mergeKindCounts } from '../../batching/kind-counts.ts';
import type { Listing, StoreContext } from '../context.ts';
import { KEYS } from '../keys.ts';

/** A held push is what a device would have been sent, had its schedule not held it back. */
export interface HeldPush {
  deviceId: string;
  kindCounts: KindCount[];
}

interface HeldItem extends Key {
  /** The kind counts; `tallies` is their stored name. */
  tallies: KindCount[];
  /** The summary that has this push now. The item then has no counts, and is kept so that the push can be traced. */
  movedTo?: string;
  expires: number;
}

/** A page of a summary ends after about this many items, even if it has few devices. */
const MAX_ITEMS = 5000;

/** How many pushes are moved at a time, and how many moves a trace follows. */
const MOVED_AT_ONCE = 1000;
const MAX_MOVES = 20;

/** A space sorts before every character of a device's id, so a device's items lie together. */
const keyOf = (summaryId: string, deviceId: string, batchId = ''): Key => ({
  pk: KEYS.heldPushes + summaryId,
  sk: `${deviceId} ${batchId}`,
});

/** Stores held pushes until their summary is sent: one item for each device and batch, under the summary's id. */
export class HeldPushes {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /** Adding the same batch again changes nothing. */
  async add(summaryId: string, batchId: string, pushes: HeldPush[]): Promise<void> {
    const expires = this.#context.expires();
    const put = ({ deviceId, kindCounts }: HeldPush): Promise<boolean> =>
      this.#context.table.put({ ...keyOf(summaryId, deviceId, batchId), tallies: kindCounts, expires });
    await pMap(pushes, put, { concurrency: 16 });
  }

  /** Lists the summary's devices in the order of their ids, each with its held pushes added up into one. */
  async list(summaryId: string, limit: number, after?: string): Promise<Listing<HeldPush>> {
    const query = {
      where: '#pk = :pk AND #sk > :after',
      values: { pk: KEYS.heldPushes + summaryId, after: `${after ?? ''}!` },
    };
    const items: HeldPush[] = [];
    let read = 0;
    for await (const { sk, tallies: kindCounts } of this.#context.table.queryAll<HeldItem>(query)) {
      if (kindCounts.length === 0) continue;
      const [deviceId = ''] = sk.split(' ');
      const last = items.at(-1);
      if (last?.deviceId === deviceId) last.kindCounts = mergeKindCounts([...last.kindCounts, ...kindCounts]);
      else if (items.length === limit || read >= MAX_ITEMS) return { items, next: last?.deviceId };
      else items.push({ deviceId, kindCounts });
      read++;
    }
    return { items };
  }

  /**
   * Moves some of a device's pushes to another summary, and returns whether there were any. They are marked as moved
   * only after `schedule` has set that summary's timer, so a crash loses none.
   */
  async move(deviceId: string, from: string, to: string, schedule: () => Promise<void>): Promise<boolean> {
    const { table } = this.#context;
    const query = { where: '#pk = :pk AND begins_with(#sk, :sk)', values: { ...keyOf(from, deviceId) } };
    const items: HeldItem[] = [];
    for await (const item of table.queryAll<HeldItem>(query)) {
      if (!item.movedTo && items.push(item) === MOVED_AT_ONCE) break;
    }
    if (items.length === 0) return false;
    await pMap(items, (item) => table.put({ ...item, pk: keyOf(to, deviceId).pk }), { concurrency: 16 });
    await schedule();
    await pMap(items, (item) => table.put({ ...item, tallies: [], movedTo: to }), { concurrency: 16 });
    return true;
  }

  /** The summary that now has a push which was first held for the given one. */
  async follow(summaryId: string, deviceId: string, batchId: string, moves = 0): Promise<string> {
    const { movedTo } = (await this.#context.table.get<HeldItem>(keyOf(summaryId, deviceId, batchId))) ?? {};
    return movedTo && moves < MAX_MOVES ? this.follow(movedTo, deviceId, batchId, moves + 1) : summaryId;
  }
}
