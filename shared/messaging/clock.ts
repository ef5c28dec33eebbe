/** The source of time, in milliseconds since 1970. */
export interface Clock {
  now(): number;
  /** Calls `callback` once, when the clock has reached `time`. Returns a function that cancels the call. */
  setAlarm(time: number, callback: () => void): () => void;
}

const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
let latest = 0;

/** The wall clock. If the system's time is set back it stands still instead, so sends keep their order. */
export const systemClock: Clock = {
  now(): number {
    latest = Math.max(latest, Date.now());
    return latest;
  },
  setAlarm(time: number, callback: () => void): () => void {
    const wait = (): NodeJS.Timeout =>
      setTimeout(ring, Math.min(Math.max(time - systemClock.now(), 0), LONGEST_TIMEOUT_MS));
    function ring(): void {
      if (systemClock.now() >= time) callback();
      else timeout = wait();
    }
    let timeout = wait();
    return () => clearTimeout(timeout);
  },
};

/**
 * A clock that moves only when told to, for tests.
 *
 * @example
 * const clock = new ManualClock(1000);
 * clock.advance(3_600_000);
 */
export class ManualClock implements Clock {
  #now: number;
  readonly #alarms = new Set<{ time: number; callback: () => void }>();

  constructor(now: number = Date.now()) {
    this.#now = now;
  }

  now(): number {
    return this.#now;
  }

  setAlarm(time: number, callback: () => void): () => void {
    const alarm = { time, callback };
    this.#alarms.add(alarm);
    if (time <= this.#now) queueMicrotask(() => this.advance(0));
    return () => void this.#alarms.delete(alarm);
  }

  /** Moves the clock forward and rings the alarms that it passes, earliest first. */
  advance(ms: number): void {
    if (!(ms >= 0 && Number.isFinite(ms))) throw new RangeError(`A clock only moves forward; got ${ms} ms`);
    this.#now += ms;
    const due = [...this.#alarms].filter(({ time }) => time <= this.#now).sort((a, b) => a.time - b.time);
    for (const alarm of due) if (this.#alarms.delete(alarm)) alarm.callback();
  }
}
