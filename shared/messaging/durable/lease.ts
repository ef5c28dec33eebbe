import { randomUUID } from 'node:crypto';
import type { Clock } from '../clock.ts';
import type { LooperState, State } from './state.ts';

/**
 * A lease is one worker's right to run one Looper. It is renewed while its holder lives, and lapses by itself after a
 * crash.
 */
export class Lease {
  readonly worker: string = randomUUID();
  /** The Looper's state as of the last write. */
  state: State = {};
  readonly #store: LooperState;
  readonly #clock: Clock;
  readonly #ms: number;
  #cancelRenewal: (() => void) | undefined;

  constructor(store: LooperState, clock: Clock, ms: number) {
    this.#store = store;
    this.#clock = clock;
    this.#ms = ms;
  }

  /**
   * Tries to take the lease, and returns whether it did. If another worker holds it and something is due, it asks that
   * worker to check the queue again before leaving; `state` then shows the holder's lease.
   */
  async acquireOrRequestRecheck(isAnythingDue: () => Promise<boolean>): Promise<boolean> {
    for (;;) {
      const acquired = await this.#store.acquire(this.worker, this.#clock.now() + this.#ms);
      if (!acquired && !(await isAnythingDue())) return false;
      const state = acquired ?? (await this.#store.requestRecheck());
      if (!state) continue;
      this.state = state;
      if (acquired) this.#renewLater();
      return acquired !== undefined;
    }
  }

  /** Whether it is safe to start a dispatch. A lease with less than half of its time left is renewed first. */
  async isHeld(): Promise<boolean> {
    return (this.state.leaseUntil ?? 0) - this.#clock.now() > this.#ms / 2 || this.#renew();
  }

  /**
   * Returns false if another worker has asked for a recheck. The lease is then still held, and the queue must be read
   * again.
   */
  async releaseUnlessRecheckRequested(): Promise<boolean> {
    return (await this.#store.release(this.worker)) || !(await this.#renew({ clearRecheckRequests: true }));
  }

  async release(): Promise<void> {
    await this.#store.release(this.worker, { despiteRecheckRequests: true });
  }

  stopRenewing(): void {
    this.#cancelRenewal?.();
    this.#cancelRenewal = undefined;
  }

  async #renew(options?: { clearRecheckRequests: boolean }): Promise<boolean> {
    const state = await this.#store.renew(this.worker, this.#clock.now() + this.#ms, options);
    this.state = state ?? {};
    return state !== undefined;
  }

  #renewLater(): void {
    this.#cancelRenewal = this.#clock.setAlarm(this.#clock.now() + this.#ms / 3, () => {
      this.#renewLater();
      // A failed renewal is tried again a third of the lease later, and by `isHeld` before the next dispatch.
      this.#renew().catch(() => {});
    });
  }
}
