import pMap from 'p-map';
import type { Key } from '../../aws/table.ts';
import { mergeTallies, type Tally } from '../../batching/kind-counts.ts';
import type { Listing, StoreContext } from '../context.ts';
import { KEYS } from '../keys.ts';

export interface Holding {
  deviceId: string;
  tallies: Tally[];
}

interface HeldItem extends Key {
  tallies: Tally[];
}

/** A page of a summary ends after about this many items, even if it has few devices. */
const MAX_ITEMS = 5000;

/** What quiet hours keep from devices: one item per device and batch, under the summary that will tell of it. */
export class Held {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /** Holding the same batch again changes nothing. */
  async hold(summaryId: string, batchId: string, holdings: Holding[]): Promise<void> {
    const [pk, expires] = [KEYS.held + summaryId, this.#context.expires()];
    // A space sorts before every character of a device's id, so a device's items lie together.
    const put = ({ deviceId, tallies }: Holding): Promise<boolean> =>
      this.#context.table.put({ pk, sk: `${deviceId} ${batchId}`, tallies, expires });
    await pMap(holdings, put, { concurrency: 16 });
  }

  /** Each device's holdings added up, by device id. */
  async list(summaryId: string, limit: number, after?: string): Promise<Listing<Holding>> {
    const query = {
      where: '#pk = :pk AND #sk > :after',
      values: { pk: KEYS.held + summaryId, after: `${after ?? ''}!` },
    };
    const items: Holding[] = [];
    let read = 0;
    for await (const { sk, tallies } of this.#context.table.queryAll<HeldItem>(query)) {
      const [deviceId = '', last] = [sk.split(' ')[0], items.at(-1)];
      if (last?.deviceId === deviceId) last.tallies = mergeTallies([...last.tallies, ...tallies]);
      else if (items.length === limit || read >= MAX_ITEMS) return { items, next: last?.deviceId };
      else items.push({ deviceId, tallies });
      read++;
    }
    return { items };
  }
}
