import type { Key } from '../../aws/table.ts';
import { IDLE_MS, LIFETIME_MS, type State } from '../../stream.ts';
import type { Device } from '../audiences/device.ts';
import { holderOf } from '../audiences/subscriptions.ts';
import type { StoreContext } from '../context.ts';
import type { Admission } from '../credentials/tickets.ts';
import { ITEM_KEYS } from '../keys.ts';

/** A connection is one WebSocket of a device's stream. */
export interface Connection extends Admission {
  id: string;
  /**
   * Missing until the device has said hello. Until then it gets only answers, since the handshake may not have ended.
   */
  state?: State;
  expires: number;
}

const MINUTE_MS = 60_000;

const keyOf = (id: string): Key => ({ pk: ITEM_KEYS.connections + id, sk: 'connection' });

/** Whether the device is still the one that was admitted: it has not changed hands, nor been paired anew. */
export function isAdmitted({ holder, grant }: Admission, device: Device): boolean {
  return holder === holderOf(device) && (!grant?.device || grant.device.secret === device.pairing?.secret);
}

/**
 * Stores each connection as one item. It stays until it expires, since a frame that was sent just before the close can
 * be handled after it.
 */
export class Connections {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /** - `attribute_not_exists(pk)`: a copy of this write that arrives late does not undo the device's hello. */
  async open(id: string, admission: Admission): Promise<void> {
    const expires = this.#context.nowSeconds() + (LIFETIME_MS + MINUTE_MS) / 1000;
    await this.#context.table.put({ ...keyOf(id), ...admission, id, expires }, { when: 'attribute_not_exists(#pk)' });
  }

  /** Those of the connections that can still be open, by id. */
  async getAll(ids: string[]): Promise<Map<string, Connection>> {
    const items = await this.#context.table.getAll<Connection>(ids.map(keyOf));
    return new Map(items.filter((item) => this.#context.unexpired(item)).map((item) => [item.id, item]));
  }

  /**
   * Counts a frame that came at this time, and reads the connection in the same request. `frames` is how many it has
   * sent in that minute. Each minute has a counter of its own, and the same write removes the earlier ones.
   * - `attribute_exists(pk)`: a connection that was never admitted is not made by a frame.
   */
  async countFrame(id: string, time: number): Promise<{ connection: Connection; frames: number } | undefined> {
    const counter = (ago: number): `m${number}` => `m${Math.floor(time / MINUTE_MS) - ago}`;
    const item = await this.#context.table.update<Connection & Record<`m${number}`, number>>(keyOf(id), {
      add: [`#${counter(0)} :one`],
      remove: Array.from({ length: IDLE_MS / MINUTE_MS + 1 }, (_, index) => `#${counter(index + 1)}`),
      when: 'attribute_exists(#pk)',
      values: { one: 1 },
    });
    return item && { connection: item, frames: item[counter(0)] ?? 0 };
  }

  /**
   * Sets the state that a frame from this time gives.
   * - `stateAt <= time`: frames are handled concurrently, and an earlier one does not undo a later one.
   */
  async setState(id: string, state: State, time: number): Promise<void> {
    await this.#context.table.update(keyOf(id), {
      set: ['#state = :state', '#stateAt = :time'],
      when: 'attribute_exists(#pk) AND (attribute_not_exists(#stateAt) OR #stateAt <= :time)',
      values: { state, time },
    });
  }
}
