import { DAY_MINUTES, localMinute, MINUTE_MS, minutesOf, waitOnClock } from './local-clock.ts';
import { type QuietHours, quietUntil } from './quiet-hours.ts';

/** A schedule says when pushes are held back, by the clock of its time zone. */
export interface Schedule {
  timeZone?: string;
  quietHours?: QuietHours;
  /** A time as `HH:MM`. All pushes are held, and come once a day at this time. */
  digest?: string;
}

/** No zone's clock is further ahead of UTC than this. */
const MOST_AHEAD_MINUTES = 14 * 60;

/** The schedule that a device keeps to: its own if it has one, or else its subject's. Undefined if nothing is held. */
export function scheduleOf(device: Schedule & { inherited?: Schedule }): Schedule | undefined {
  const source = [device, device.inherited].find((one) => one?.quietHours || one?.digest);
  return source && { timeZone: source.timeZone, quietHours: source.quietHours, digest: source.digest };
}

/**
 * The first daily digest after a time. Each day has one: if the clock skips its time, it comes at the jump, and if the
 * clock shows its time twice, it comes at the first.
 */
export function nextDigest(digest: string, timeZone: string, after: number): number {
  const now = localMinute(after, timeZone);
  for (let target = now - (now % DAY_MINUTES) + minutesOf(digest); ; target += DAY_MINUTES) {
    const time = waitOnClock((target - MOST_AHEAD_MINUTES) * MINUTE_MS, timeZone, (minute) => target - minute);
    if (time > after) return time;
  }
}

/**
 * Until when a schedule holds a push, or undefined if it may go now. A push waits for the first digest after `readyAt`,
 * and then for any quiet hours to end. A summary has no `readyAt`, since it has waited for its digest already.
 */
export function heldUntil(schedule: Schedule | undefined, now: number, readyAt?: number): number | undefined {
  const { timeZone = 'UTC', quietHours, digest } = schedule ?? {};
  const due = digest && readyAt !== undefined ? Math.max(nextDigest(digest, timeZone, readyAt), now) : now;
  const until = (quietHours && quietUntil(quietHours, timeZone, due)) ?? due;
  return until > now ? until : undefined;
}

/**
 * The times for which a schedule can be holding pushes now, with that of a new push first. There are two while a digest
 * that was due waits for quiet hours to end.
 */
export function pendingTimes(schedule: Schedule | undefined, now: number): number[] {
  return [...new Set([heldUntil(schedule, now, now), heldUntil(schedule, now)])].flatMap((time) => time ?? []);
}
