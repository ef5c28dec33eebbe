import type { Key, Table } from '../../aws/table.ts';
import type { Clock } from '../clock.ts';
import { LOOPER_KEYS } from './schema.ts';

export interface State {
  sequence?: number;
  /** The worker that holds the lease, and until when. */
  worker?: string;
  leaseUntil?: number;
  /** How many workers have asked the holder to check the queue again since it last did; `knocks` is the stored name. */
  knocks?: number;
  /** Set by a quit: only messages up to this time may still run. */
  quitAt?: number;
}

/** An unused Looper is forgotten after this long, and with it that it had quit. */
const KEEP_SECONDS = 15 * 86_400;
const TOUCH = '#expires = :expires';

/** The one item per Looper that holds its sequence, its lease and whether it has quit. */
export class LooperState {
  readonly #table: Table;
  readonly #clock: Clock;
  readonly #key: Key;

  constructor(table: Table, clock: Clock, looper: string) {
    this.#table = table;
    this.#clock = clock;
    this.#key = { pk: LOOPER_KEYS + looper, sk: 'state' };
  }

  /**
   * The next sequence number, which is above all earlier ones. Numbering starts from the time, so that this still holds
   * after the item has expired. Undefined if the Looper has quit, unless `evenIfQuit`.
   */
  async nextSequence({ evenIfQuit = false } = {}): Promise<number | undefined> {
    const state = await this.#update({
      set: ['#sequence = if_not_exists(#sequence, :first) + :one', TOUCH],
      when: evenIfQuit ? undefined : 'attribute_not_exists(#quitAt)',
      values: { first: Math.floor(this.#clock.now()) * 1000, one: 1 },
    });
    return state?.sequence;
  }

  /**
   * Takes the lease. Undefined if another worker holds it.
   * - `attribute_not_exists(worker)`: nobody is running the Looper.
   * - `leaseUntil < now`: its worker has crashed.
   * - `worker = worker`: the SDK's resend of this very write succeeds.
   */
  acquire(worker: string, leaseUntil: number): Promise<State | undefined> {
    return this.#update({
      set: ['#worker = :worker', '#leaseUntil = :leaseUntil', TOUCH],
      remove: ['#knocks'],
      when: 'attribute_not_exists(#worker) OR #leaseUntil < :now OR #worker = :worker',
      values: { worker, leaseUntil },
    });
  }

  /** `worker = worker`: a lease that was released or taken over is not revived. */
  renew(worker: string, leaseUntil: number, { clearRecheckRequests = false } = {}): Promise<State | undefined> {
    return this.#update({
      set: ['#leaseUntil = :leaseUntil', TOUCH],
      remove: clearRecheckRequests ? ['#knocks'] : [],
      when: '#worker = :worker',
      values: { worker, leaseUntil },
    });
  }

  /**
   * Asks the lease's holder to check the queue again before it leaves.
   * - `leaseUntil >= now`: if there is no holder any more, the result is undefined and the caller takes the lease
   *   itself.
   */
  requestRecheck(): Promise<State | undefined> {
    return this.#update({ add: ['#knocks :one'], when: '#leaseUntil >= :now', values: { one: 1 } });
  }

  /**
   * Gives up the lease. Returns whether it did.
   * - `worker = worker`: a lease that another worker has taken over stays.
   * - `attribute_not_exists(knocks)`: a message that arrived after the holder last read the queue is not left behind.
   */
  async release(worker: string, { despiteRecheckRequests = false } = {}): Promise<boolean> {
    const released = await this.#update({
      remove: ['#worker', '#leaseUntil', '#knocks'],
      when: despiteRecheckRequests ? '#worker = :worker' : '#worker = :worker AND attribute_not_exists(#knocks)',
      values: { worker },
    });
    return released !== undefined;
  }

  /** Records a quit. Only the first one counts, and its time is returned. */
  async quit(quitAt: number): Promise<number> {
    const state = await this.#update({ set: ['#quitAt = if_not_exists(#quitAt, :quitAt)', TOUCH], values: { quitAt } });
    return state?.quitAt ?? quitAt;
  }

  async delete(): Promise<void> {
    await this.#table.delete(this.#key);
  }

  #update(update: Parameters<Table['update']>[1]): Promise<State | undefined> {
    const now = this.#clock.now();
    const values = { ...update.values, now, expires: Math.ceil(now / 1000) + KEEP_SECONDS };
    return this.#table.update<State>(this.#key, { ...update, values });
  }
}
