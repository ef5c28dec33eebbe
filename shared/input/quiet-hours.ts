import { type QuietHours, type QuietSpan, WEEKDAYS, type Weekday } from '../rules/quiet-hours.ts';
import { type Reading, tidy } from './reading.ts';
import { readTimeSpan } from './time-of-day.ts';

const NAMES = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
const DAYS_THEN_TIMES = /^(\D*)(.*)$/s;

/** The times of a span that is given by its days alone. */
export const ALL_DAY = { start: '00:00', end: '00:00' };

/** Reads an English weekday, whole or cut to at least two letters, into its first three. */
export function readWeekday(text: string): Reading<Weekday> {
  const typed = tidy(text).toLowerCase();
  const day = typed.length >= 2 ? WEEKDAYS[NAMES.findIndex((name) => name.startsWith(typed))] : undefined;
  return day ? { value: day } : { problem: 'must name a weekday, such as mon or Saturday' };
}

/** Each day once, from Monday on. */
export function inWeekOrder(days: Weekday[]): Weekday[] {
  return WEEKDAYS.filter((day) => days.includes(day));
}

/** Reads days and ranges of days, such as `mon-wed, fri`. A range may pass Sunday. */
function readWeekdays(text: string): Reading<Weekday[]> {
  const days: Weekday[] = [];
  for (const range of text.replace(/\s*\p{Pd}\s*/gu, '-').match(/[^\s,]+/g) ?? []) {
    const [from = '', ...to] = range.split('-');
    const first = readWeekday(from);
    const last = to.length > 0 ? readWeekday(to.join('-')) : first;
    if ('problem' in first) return first;
    if ('problem' in last) return last;
    const fromFirst = [...WEEKDAYS, ...WEEKDAYS].slice(WEEKDAYS.indexOf(first.value));
    days.push(...fromFirst.slice(0, fromFirst.indexOf(last.value) + 1));
  }
  return { value: inWeekOrder(days) };
}

/**
 * Reads quiet hours as one line, with a semicolon between spans. Days without times are quiet all day.
 *
 * @example
 * readQuietHours('mon-fri 22:00-7:00; sat, sun');
 */
export function readQuietHours(text: string): Reading<QuietHours> {
  const spans: QuietSpan[] = [];
  for (const span of tidy(text).replace(/;$/, '').split(';')) {
    const [, dayText = '', timeText = ''] = DAYS_THEN_TIMES.exec(span) ?? [];
    const days = readWeekdays(dayText);
    if ('problem' in days) return { problem: 'must be two times, weekdays or both, such as mon-fri 22:00-7:00' };
    const hasDays = days.value.length > 0;
    const times = hasDays && !timeText ? { value: ALL_DAY } : readTimeSpan(timeText);
    if ('problem' in times) return times;
    spans.push(hasDays ? { ...times.value, days: days.value } : times.value);
  }
  return { value: spans.length === 1 ? (spans[0] as QuietSpan) : spans };
}

/** Quiet hours as `readQuietHours` reads them. */
export function writeQuietHours(quietHours: QuietHours): string {
  const write = ({ start, end, days }: QuietSpan): string => {
    const isAllDay = start === ALL_DAY.start && end === ALL_DAY.end;
    return [days?.join(','), isAllDay ? '' : `${start}-${end}`].filter(Boolean).join(' ');
  };
  return [quietHours].flat().map(write).join('; ');
}
