import { IllegalStateError } from './errors.ts';

/** Runs when the queue has nothing due. Returning `true` keeps it; anything else, or a throw, removes it. */
export type IdleHandler = () => boolean | Promise<boolean>;

/** @internal */
export function unknownBarrier(token: number): IllegalStateError {
  return new IllegalStateError(`Barrier ${token} was never posted, or is already removed`);
}

/** A Looper's pending messages, in the order in which they will run. */
export abstract class MessageQueue {
  readonly #idleHandlers: IdleHandler[] = [];

  /** Holds back every later message that is not asynchronous. Returns the token that removes it. */
  abstract postSyncBarrier(): Promise<number>;

  abstract removeSyncBarrier(token: number): Promise<void>;

  /** Whether the queue is empty or its first entry is in the future. A barrier at the head is not idle. */
  abstract isIdle(): Promise<boolean>;

  addIdleHandler(handler: IdleHandler): void {
    if (typeof handler !== 'function') throw new TypeError('An idle handler must be a function');
    this.#idleHandlers.push(handler);
  }

  removeIdleHandler(handler: IdleHandler): void {
    const index = this.#idleHandlers.indexOf(handler);
    if (index >= 0) this.#idleHandlers.splice(index, 1);
  }

  /** @internal */
  hasIdleHandlers(): boolean {
    return this.#idleHandlers.length > 0;
  }

  /** @internal */
  async runIdleHandlers(onError: (error: unknown) => void): Promise<void> {
    for (const handler of [...this.#idleHandlers]) {
      let keep = false;
      try {
        keep = await handler();
      } catch (error) {
        onError(error);
      }
      if (keep !== true) this.removeIdleHandler(handler);
    }
  }
}
