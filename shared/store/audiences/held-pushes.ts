import pMap from 'p-map';
import type { Key } from '../../aws/table.ts';
import type { KindCount } from '../../batching/kind-counts.ts';
import { fingerprint } from '../../json.ts';
import type { Listing, Packed, StoreContext } from '../context.ts';
import { batchIdOf, devicesKey, firstIdOf, Gathering, type Hold, holdKey, lastIdOf } from './holds.ts';

/** A held push is what a device would have been sent, had its schedule not held it back. */
export interface HeldPush {
  deviceId: string;
  kindCounts: KindCount[];
}

/** A shared hold takes two writes, so up to this many devices get one each. */
const MAX_UNSHARED = 2;
/** A page of a summary ends after about this many holds, even if it has few devices. */
const MAX_HOLDS = 5000;
const READ_AT_ONCE = 100;

/** How many pushes are moved at a time, and how many moves a trace follows. */
const MOVED_AT_ONCE = 1000;
const MAX_MOVES = 20;

/** Stores held pushes until their summary is sent. A page's devices that are to hear the same share one small item. */
export class HeldPushes {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /** Holds the same push for all of these devices. Holding a batch for a device again adds nothing. */
  async add(summaryId: string, batchId: string, tallies: KindCount[], deviceIds: string[]): Promise<void> {
    const { table } = this.#context;
    const expires = this.#context.expires();
    if (deviceIds.length <= MAX_UNSHARED) {
      await pMap(deviceIds, (id) => table.put({ ...holdKey(summaryId, id, batchId), tallies, expires }));
      return;
    }
    const ids = deviceIds.toSorted();
    const devices = fingerprint(ids);
    // With the summary's id in it, a big list's object in the bucket is erased with this summary and no other.
    await table.put({ ...devicesKey(summaryId, devices), ids: await this.#context.pack({ summaryId, ids }), expires });
    // A version that knows no shared holds would take this for the first device's alone.
    const hold = { v: 2, devices, last: ids.at(-1), tallies, expires };
    await table.put({ ...holdKey(summaryId, ids[0] as string, batchId, devices), ...hold });
  }

  /**
   * Lists the summary's devices in the order of their ids, each with its held pushes added up into one. A page may be
   * short or empty. Its position has its last device, and the first id of the earliest hold that reaches beyond that.
   */
  async list(summaryId: string, limit: number, position = ''): Promise<Listing<HeldPush>> {
    const [after = '', from = `${after}!`] = position.split(' ');
    const values = { pk: holdKey(summaryId, '', '').pk, from };
    const query = { where: '#pk = :pk AND #sk >= :from', values, limit: READ_AT_ONCE };
    const gathering = new Gathering();
    let read = 0;
    let previous = '';
    /** The first id of the first hold that is left for the next page. All the holds of earlier ids have been read. */
    let end: string | undefined;
    for await (const hold of this.#context.table.queryAll<Hold>(query)) {
      if (lastIdOf(hold) <= after) continue;
      const first = firstIdOf(hold);
      if (first !== previous) {
        await this.#name(summaryId, gathering);
        if (gathering.idsBetween(after, first).length >= (read < MAX_HOLDS ? limit : 1)) end = first;
      }
      if (end) break;
      gathering.add(hold);
      previous = first;
      read++;
    }
    await this.#name(summaryId, gathering);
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
    const values = { pk: holdKey(from, '', '').pk, beyond: `${deviceId}!` };
    const gathering = new Gathering();
    for await (const hold of table.queryAll<Hold>({ where: '#pk = :pk AND #sk < :beyond', values }))
      if (lastIdOf(hold) >= deviceId) gathering.add(hold);
    await this.#name(from, gathering);
    const holds = gathering.holdsOf(deviceId).slice(0, MOVED_AT_ONCE);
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

  /** Reads the ids of the shared holds that have been gathered since the last call. */
  async #name(summaryId: string, gathering: Gathering): Promise<void> {
    const sets = new Map(gathering.unnamed.splice(0).map((set) => [devicesKey(summaryId, set).pk, set]));
    const keys = [...sets.values()].map((set) => devicesKey(summaryId, set));
    for (const { pk, ids } of await this.#context.table.getAll<Key & { ids: Packed }>(keys))
      gathering.name(sets.get(pk) as string, (await this.#context.unpack<{ ids: string[] }>(ids)).ids);
  }
}
