// A time zone's clock, which jumps when daylight saving starts or ends.

export const MINUTE_MS = 60_000;
export const DAY_MINUTES = 1440;
/** Every zone changes its offset on a quarter hour. */
const QUARTER_MS = 15 * MINUTE_MS;

const formats = new Map<string, Intl.DateTimeFormat>();

/** The minutes since midnight of a time written as `HH:MM`. */
export function minutesOf(time: string): number {
  return Number(time.slice(0, 2)) * 60 + Number(time.slice(3));
}

/** What the zone's clock shows at a time, as the minutes from the start of 1970 to that date and time of day. */
export function localMinute(time: number, timeZone: string): number {
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat('en-GB', { timeZone, dateStyle: 'short', timeStyle: 'short', hourCycle: 'h23' });
  formats.set(timeZone, format);
  const [day, month = 1, year = 0, hour, minute] = format.format(time).split(/\D+/).map(Number);
  return Date.UTC(year, month - 1, day, hour, minute) / MINUTE_MS;
}

/**
 * The first whole minute, from the one that `from` is in, at which `minutesLeft` gives 0 or less for what the local
 * clock shows. The clock is read again at each quarter hour, since it may have jumped there.
 */
export function waitOnClock(from: number, timeZone: string, minutesLeft: (localMinute: number) => number): number {
  for (let time = from - (from % MINUTE_MS); ; ) {
    const left = minutesLeft(localMinute(time, timeZone));
    if (left <= 0) return time;
    time = Math.min(time + left * MINUTE_MS, time - (time % QUARTER_MS) + QUARTER_MS);
  }
}
