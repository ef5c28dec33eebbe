/** Local times as `HH:MM`. An end before the start is on the next day. */
export interface QuietHours {
  start: string;
  end: string;
}

const MINUTE = 60_000;
const DAY_MINUTES = 1440;
/** Every zone changes its offset on a quarter hour. */
const QUARTER = 15 * MINUTE;

const formats = new Map<string, Intl.DateTimeFormat>();

/** When the quiet hours that `now` is in end: the first moment at which the local clock shows a time outside them. */
export function quietUntil({ start, end }: QuietHours, timeZone: string, now: number): number | undefined {
  const length = minutesFrom(minutesOf(start), minutesOf(end));
  const thisMinute = now - (now % MINUTE);
  for (let time = thisMinute; ; ) {
    const elapsed = minutesFrom(minutesOf(start), localMinutes(time, timeZone));
    if (elapsed >= length) return time === thisMinute ? undefined : time;
    time = Math.min(time + (length - elapsed) * MINUTE, time - (time % QUARTER) + QUARTER);
  }
}

function minutesFrom(earlier: number, later: number): number {
  return (later - earlier + DAY_MINUTES) % DAY_MINUTES;
}

function minutesOf(time: string): number {
  return Number(time.slice(0, 2)) * 60 + Number(time.slice(3));
}

function localMinutes(time: number, timeZone: string): number {
  const format =
    formats.get(timeZone) ?? new Intl.DateTimeFormat('en-GB', { timeZone, timeStyle: 'short', hourCycle: 'h23' });
  formats.set(timeZone, format);
  return minutesOf(format.format(time));
}
