import { type Reading, tidy } from './reading.ts';

const PROBLEM = { problem: 'must be a time from 00:00 to 23:59, such as 7:30 or 10 pm' };
const TIME = /^(\d\d?)(?:[:.h](\d\d)(?::[0-5]\d(?:\.\d+)?)?)?\s*(?:([ap])\.?\s?m\.?)?$/i;

/**
 * Reads a time of day into `HH:MM`, without its seconds. A bare hour is refused, as it may be morning or evening.
 *
 * @example
 * readTimeOfDay('9:30 pm'); // { value: '21:30' }
 */
export function readTimeOfDay(text: string): Reading {
  const [, hourText, minuteText, half] = TIME.exec(tidy(text)) ?? [];
  if (!hourText || !(minuteText || half)) return PROBLEM;
  const hour = Number(hourText);
  const minute = minuteText ?? '00';
  const isOnClock = half ? hour >= 1 && hour <= 12 : hour < 24 || (hour === 24 && minute === '00');
  if (!isOnClock || Number(minute) > 59) return PROBLEM;
  const ofDay = half ? (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hour % 24;
  return { value: `${String(ofDay).padStart(2, '0')}:${minute}` };
}

/**
 * Reads two times, such as `22:00-7:00`. In `1:00-3:00pm` the start may be morning or afternoon, so that is refused.
 */
export function readTimeSpan(text: string): Reading<{ start: string; end: string }> {
  const times = tidy(text).split(/\s*(?:\p{Pd}|\bto\b)\s*/u);
  const [start, end] = times.map(readTimeOfDay);
  if (!start || !end || times.length > 2) return { problem: 'must be two times, such as 22:00-7:00' };
  if ('problem' in start) return start;
  if ('problem' in end) return end;
  const isUnclear =
    times.some((time) => /m/i.test(time)) && times.some((time) => /^([1-9]|1[0-2])\D[^m]*$/i.test(time));
  return isUnclear
    ? { problem: 'must have am or pm after both times, or after neither' }
    : { value: { start: start.value, end: end.value } };
}
