import { DAY_MINUTES, minutesOf, waitOnClock } from './local-clock.ts';

export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;
export type Weekday = (typeof WEEKDAYS)[number];

/** Local times as `HH:MM`. An end that is not after the start is on the next day. */
export interface QuietSpan {
  start: string;
  end: string;
  /** The days on which the span starts. Without them it starts every day. */
  days?: Weekday[];
}

/** One span, or several that may overlap. */
export type QuietHours = QuietSpan | QuietSpan[];

const WEEK_MINUTES = 7 * DAY_MINUTES;
/** Local minutes count from 1 January 1970, which was a Thursday. */
const FIRST_DAY = WEEKDAYS.indexOf('thu');

const modulo = (value: number, divisor: number): number => ((value % divisor) + divisor) % divisor;

/** Each stretch of the week that is quiet: a local minute at which it starts, and its length in minutes. */
function stretchesOf(quietHours: QuietHours): { from: number; length: number }[] {
  return [quietHours].flat().flatMap(({ start, end, days = WEEKDAYS }) =>
    days.map((day) => ({
      from: (WEEKDAYS.indexOf(day) - FIRST_DAY) * DAY_MINUTES + minutesOf(start),
      length: modulo(minutesOf(end) - minutesOf(start), DAY_MINUTES) || DAY_MINUTES,
    })),
  );
}

/** How much is left at a local minute of the longest stretch that covers it. It is 0 or less if none does. */
function minutesLeft(stretches: ReturnType<typeof stretchesOf>, minute: number): number {
  return Math.max(...stretches.map(({ from, length }) => length - modulo(minute - from, WEEK_MINUTES)));
}

/** Whether the spans cover the whole week, so that they would never end. */
export function isAlwaysQuiet(quietHours: QuietHours): boolean {
  const stretches = stretchesOf(quietHours);
  return stretches.every(({ from, length }) => minutesLeft(stretches, from + length) > 0);
}

/** When the quiet hours that `now` is in end: the first moment at which the local clock shows a time outside them. */
export function quietUntil(quietHours: QuietHours, timeZone: string, now: number): number | undefined {
  const stretches = stretchesOf(quietHours);
  const end = waitOnClock(now, timeZone, (minute) => minutesLeft(stretches, minute));
  return end > now ? end : undefined;
}
