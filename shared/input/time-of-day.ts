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
