import { type Clock, ManualClock, systemClock } from '../../shared/messaging/clock.ts';

/** Runs like the wall clock, and can also jump ahead. */
export class MovableClock implements Clock {
  /** A manual clock whose time is the number of milliseconds that this clock is ahead of the wall clock. */
  readonly #offset = new ManualClock(0);

  get offset(): number {
    return this.#offset.now();
  }

  now(): number {
    return systemClock.now() + this.offset;
  }

  setAlarm(time: number, callback: () => void): () => void {
    let cancels: (() => void)[] = [];
    const cancel = (): void => {
      for (const cancelOne of cancels) cancelOne();
    };
    const arm = (): void => {
      cancel();
      const ring = (): void => {
        cancel();
        callback();
      };
      cancels = [systemClock.setAlarm(time - this.offset, ring), this.#offset.setAlarm(this.offset + 1, arm)];
    };
    arm();
    return cancel;
  }

  jump(ms: number): void {
    this.#offset.advance(ms);
  }
}
