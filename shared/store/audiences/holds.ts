// How held pushes are stored under their summary, and what they add up to for one device.
import type { Key } from '../../aws/table.ts';
import { type KindCount, mergeKindCounts } from '../../batching/kind-counts.ts';
import { KEYS } from '../keys.ts';

/** One batch's push, held for one device. It overrides a shared hold of that batch and device. */
export interface OwnHold extends Key {
  /** The kind counts; `tallies` is their stored name. */
  tallies: KindCount[];
  /** The summary that has this push now. The item then has no counts, and is kept so that the push can be traced. */
  movedTo?: string;
  expires: number;
}

/** One batch's push, held for several devices of one of its pages. */
export interface SharedHold extends OwnHold {
  page: number;
  /** A bit for each of the page's positions. */
  positions: Uint8Array;
  /** The fingerprint of the devices' ids, which is often the same from batch to batch. */
  devices: string;
  /** The last of the ids. The first is in the sort key. */
  last: string;
}

export type Hold = OwnHold | SharedHold;

const isShared = (hold: Hold): hold is SharedHold => 'devices' in hold;

/** A space sorts before every character of a device's id, so a summary's holds are in the order of their first ids. */
export const holdKey = (summaryId: string, ...names: [firstId: string, batchId: string, devices?: string]): Key => ({
  pk: KEYS.heldPushes + summaryId,
  sk: names.join(' '),
});

/** Says that a summary has shared holds from one id to another, so that a device's can be found without reading all. */
export const rangeKey = (summaryId: string, ...ids: [first: string, last: string] | []): Key => ({
  pk: `${KEYS.heldPushes}${summaryId}#ranges`,
  sk: ids.join(' '),
});

export function toBits(positions: number[]): Uint8Array {
  const bits = new Uint8Array((Math.max(...positions) >> 3) + 1);
  for (const position of positions) bits[position >> 3] = (bits[position >> 3] ?? 0) | (1 << (position & 7));
  return bits;
}

export const hasBit = (bits: Uint8Array, position: number): boolean =>
  Boolean((bits[position >> 3] ?? 0) & (1 << (position & 7)));

export const firstIdOf = ({ sk }: Hold): string => sk.split(' ')[0] ?? '';
export const lastIdOf = (hold: Hold): string => (isShared(hold) ? hold.last : firstIdOf(hold));
export const batchIdOf = ({ sk }: Hold): string => sk.split(' ')[1] ?? '';

/** Of the holds that include one device, those that count: one for each batch, oldest first, unless it has moved. */
function stillHeld(holds: Hold[]): Hold[] {
  const byBatch = new Map<string, Hold>();
  for (const hold of holds) if (!(isShared(hold) && byBatch.has(batchIdOf(hold)))) byBatch.set(batchIdOf(hold), hold);
  return [...byBatch].sort(([a], [b]) => (a < b ? -1 : 1)).flatMap(([, hold]) => (hold.tallies.length > 0 ? hold : []));
}

/** Gathers holds by their devices. Devices that are in the same holds are added up once. */
export class Gathering {
  /** The holds of each set of devices. An own hold's set is named by its device's id, after a space. */
  readonly #holds = new Map<string, Hold[]>();
  readonly #setsByDevice = new Map<string, string[]>();
  readonly #sums = new Map<string, KindCount[]>();
  /** The holds of each shared set whose ids have not been given to `setDeviceIds` yet. */
  readonly withoutIds: SharedHold[][] = [];

  add(hold: Hold): void {
    const set = isShared(hold) ? hold.devices : ` ${firstIdOf(hold)}`;
    if (this.#holds.get(set)?.push(hold)) return;
    const holds = [hold];
    this.#holds.set(set, holds);
    if (isShared(hold)) this.withoutIds.push(holds as SharedHold[]);
    else this.setDeviceIds(set, [firstIdOf(hold)]);
  }

  setDeviceIds(set: string, deviceIds: string[]): void {
    for (const id of deviceIds) if (!this.#setsByDevice.get(id)?.push(set)) this.#setsByDevice.set(id, [set]);
  }

  /** The ids that lie between two others, in order. */
  idsBetween(after: string, before: string | undefined): string[] {
    return [...this.#setsByDevice.keys()].filter((id) => id > after && (before === undefined || id < before)).sort();
  }

  holdsOf(deviceId: string): Hold[] {
    return stillHeld((this.#setsByDevice.get(deviceId) ?? []).flatMap((set) => this.#holds.get(set) ?? []));
  }

  kindCountsOf(deviceId: string): KindCount[] {
    const sets = String(this.#setsByDevice.get(deviceId));
    const sum = this.#sums.get(sets) ?? mergeKindCounts(this.holdsOf(deviceId).flatMap(({ tallies }) => tallies));
    this.#sums.set(sets, sum);
    return sum;
  }

  /** The least first id among the holds that reach beyond a device. */
  firstReaching(beyond: string): string | undefined {
    const holds = [...this.#holds.values()].flatMap(([hold]) => (hold && lastIdOf(hold) > beyond ? hold : []));
    return holds.map(firstIdOf).sort()[0];
  }
}
