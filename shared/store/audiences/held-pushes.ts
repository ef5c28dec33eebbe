import pMap from 'p-map';
import type { Key } from '../../aws/table.ts';
import type { KindCount } from '../../batching/kind-counts.ts';
import { fingerprint } from '../../json.ts';
import type { Listing, StoreContext } from '../context.ts';
import { Deliveries } from '../history/deliveries.ts';
import {
  batchIdOf,
  firstIdOf,
  Gathering,
  type Hold,
  hasBit,
  holdKey,
  lastIdOf,
  rangeKey,
  type SharedHold,
  toBits,
} from './holds.ts';

/** A held push is what a device would have been sent, had its schedule not held it back. */
export interface HeldPush {
  deviceId: string;
  kindCounts: KindCount[];
}

/** After this many holds, a page of a summary ends as soon as it has all those of some device. */
const MAX_HOLDS = 5000;
const LEAST_READ = 100;

/** How many pushes are moved at a time, and how many moves a trace follows. */
const MOVED_AT_ONCE = 1000;
const MAX_MOVES = 20;

/** Stores held pushes until their summary is sent. A page's devices that are to hear the same share one small item. */
export class HeldPushes {
  readonly #context: StoreContext;
  readonly #deliveries: Deliveries;

  constructor(context: StoreContext) {
    this.#context = context;
    this.#deliveries = new Deliveries(context);
  }

  /** Holds the same push for these devices of a page. Holding a batch for a device again adds nothing. */
  async add(
    summaryId: string,
    { batchId, page }: { batchId: string; page: number },
    tallies: KindCount[],
    devices: { id: string; position: number }[],
  ): Promise<void> {
    const { table } = this.#context;
    const expires = this.#context.expires();
    const ids = devices.map(({ id }) => id).sort();
    const first = ids[0] ?? '';
    const last = ids.at(-1) ?? '';
    if (ids.length === 1) return void (await table.put({ ...holdKey(summaryId, first, batchId), tallies, expires }));
    const shared = {
      page,
      positions: toBits(devices.map(({ position }) => position)),
      devices: fingerprint(ids),
      last,
    };
    await table.put({ ...rangeKey(summaryId, first, last), expires });
    // A version that knows no shared holds would take this one for its first device's alone.
    await table.put({ ...holdKey(summaryId, first, batchId, shared.devices), v: 2, ...shared, tallies, expires });
  }

  /**
   * Lists the summary's devices in the order of their ids, each with its held pushes added up into one. A page may be
   * short or empty. A position is two ids: the last device listed, and the first device of the earliest hold that also
   * has later ones.
   */
  async list(summaryId: string, limit: number, position = ''): Promise<Listing<HeldPush>> {
    const [after = '', from = `${after}!`] = position.split(' ');
    const gathering = new Gathering();
    let read = 0;
    let previous = '';
    /** The first id of the first hold that is left for the next page. All the holds of earlier ids have been read. */
    let end: string | undefined;
    for await (const hold of this.#holdsFrom(summaryId, from)) {
      if (lastIdOf(hold) <= after) continue;
      const first = firstIdOf(hold);
      if (first !== previous) {
        await this.#readDeviceIds(gathering);
        if (gathering.idsBetween(after, first).length >= (read < MAX_HOLDS ? limit : 1)) end = first;
      }
      if (end) break;
      gathering.add(hold);
      previous = first;
      read++;
    }
    await this.#readDeviceIds(gathering);
    const complete = gathering.idsBetween(after, end);
    const ids = complete.slice(0, limit);
    const last = ids.at(-1) ?? after;
    const items = ids.map((deviceId) => ({ deviceId, kindCounts: gathering.kindCountsOf(deviceId) }));
    return {
      items: items.filter(({ kindCounts }) => kindCounts.length > 0),
      next: end || complete.length > limit ? `${last} ${gathering.firstReaching(last) ?? end}` : undefined,
    };
  }

  /**
   * Moves some of a device's pushes to another summary, and returns whether there were any. They are marked as moved
   * only after `schedule` has set that summary's timer, so a crash loses none.
   */
  async move(deviceId: string, from: string, to: string, schedule: () => Promise<void>): Promise<boolean> {
    const { table } = this.#context;
    const holds = (await this.#holdsOf(from, deviceId)).slice(0, MOVED_AT_ONCE);
    if (holds.length === 0) return false;

    function putAll(summaryId: string, change: object = {}): Promise<unknown> {
      const put = (hold: Hold): Promise<boolean> => {
        const { tallies, expires } = hold;
        return table.put({ ...holdKey(summaryId, deviceId, batchIdOf(hold)), tallies, expires, ...change });
      };
      return pMap(holds, put, { concurrency: 16 });
    }
    await putAll(to);
    await schedule();
    await putAll(from, { tallies: [], movedTo: to });
    return true;
  }

  /** The summary that now has a push which was first held for the given one. */
  async follow(summaryId: string, deviceId: string, batchId: string, moves = 0): Promise<string> {
    const { movedTo } = (await this.#context.table.get<Hold>(holdKey(summaryId, deviceId, batchId))) ?? {};
    return movedTo && moves < MAX_MOVES ? this.follow(movedTo, deviceId, batchId, moves + 1) : summaryId;
  }

  /** Each query is for a quarter as many as have been read, so many holds take few, and little is read in vain. */
  async *#holdsFrom(summaryId: string, from: string): AsyncGenerator<Hold> {
    const query = { where: '#pk = :pk AND #sk >= :from', values: { pk: holdKey(summaryId, '', '').pk, from } };
    let after: Key | undefined;
    let read = 0;
    do {
      const limit = Math.max(Math.floor(read / 4), LEAST_READ);
      const { items, next } = await this.#context.table.query<Hold>({ ...query, limit, after });
      yield* items;
      read += items.length;
      after = next;
    } while (after);
  }

  /** A device's holds lie under its own id, and under the first id of each range that it is in. */
  async #holdsOf(summaryId: string, deviceId: string): Promise<Hold[]> {
    const { table } = this.#context;
    const firstIds = new Set([deviceId]);
    const ranges = { where: '#pk = :pk AND #sk < :beyond', values: { ...rangeKey(summaryId), beyond: `${deviceId}!` } };
    for await (const { sk } of table.queryAll<Key>(ranges)) {
      const [first = '', last = ''] = sk.split(' ');
      if (last >= deviceId) firstIds.add(first);
    }
    const gathering = new Gathering();
    for (const first of firstIds) {
      const query = { where: '#pk = :pk AND begins_with(#sk, :sk)', values: { ...holdKey(summaryId, first, '') } };
      for await (const hold of table.queryAll<Hold>(query)) gathering.add(hold);
    }
    await this.#readDeviceIds(gathering);
    return gathering.holdsOf(deviceId);
  }

  /**
   * Reads the ids of the shared holds that have been gathered since the last call, from any page that is still kept.
   */
  async #readDeviceIds(gathering: Gathering): Promise<void> {
    const read = async (alike: SharedHold[]): Promise<void> => {
      for (const hold of alike.toReversed()) {
        const page = await this.#deliveries.page(batchIdOf(hold), hold.page);
        const ids = page?.groups.flatMap(({ devices }) => devices).filter((_id, at) => hasBit(hold.positions, at));
        if (ids) return gathering.setDeviceIds(hold.devices, ids);
      }
    };
    await pMap(gathering.withoutIds.splice(0), read, { concurrency: 16 });
  }
}
