import pMap from 'p-map';
import type { Key } from '../../aws/table.ts';
import { type KindCount, mergeKindCounts } from '../../batching/kind-counts.ts';
import type { Listing, StoreContext } from '../context.ts';
import { KEYS } from '../keys.ts';

/** A held push is what a device would have been sent, had it not been in its quiet hours. */
export interface HeldPush {
  deviceId: string;
  kindCounts: KindCount[];
}

interface HeldItem extends Key {
  /** The kind counts; `tallies` is their stored name. */
  tallies: KindCount[];
}

/** A page of a summary ends after about this many items, even if it has few devices. */
const MAX_ITEMS = 5000;

/** Stores held pushes until their summary is sent: one item for each device and batch, under the summary's id. */
export class HeldPushes {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /** Adding the same batch again changes nothing. */
  async add(summaryId: string, batchId: string, pushes: HeldPush[]): Promise<void> {
    const pk = KEYS.heldPushes + summaryId;
    const expires = this.#context.expires();
    // A space sorts before every character of a device's id, so a device's items lie together.
    const put = ({ deviceId, kindCounts }: HeldPush): Promise<boolean> =>
      this.#context.table.put({ pk, sk: `${deviceId} ${batchId}`, tallies: kindCounts, expires });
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
      const [deviceId = ''] = sk.split(' ');
      const last = items.at(-1);
      if (last?.deviceId === deviceId) last.kindCounts = mergeKindCounts([...last.kindCounts, ...kindCounts]);
      else if (items.length === limit || read >= MAX_ITEMS) return { items, next: last?.deviceId };
      else items.push({ deviceId, kindCounts });
      read++;
    }
    return { items };
  }
}
