const LATEST_DATE = 8.64e15;

/**
 * Meta sends seconds or milliseconds, as numbers or strings, and for Threads ISO dates. Gives milliseconds.
 * A date without an offset is in UTC.
 */
export function toMilliseconds(time: unknown): number | undefined {
  if (typeof time !== 'number' && typeof time !== 'string') return undefined;
  const isDate = typeof time === 'string' && /^\d{4}-\d\d-\d\dT/.test(time);
  const number = isDate ? Date.parse(/(Z|[+-]\d\d:?\d\d)$/.test(time) ? time : `${time}Z`) : Number(time);
  if (!(number > 0 && number <= LATEST_DATE)) return undefined;
  return Math.round(number < 1e11 && !isDate ? number * 1000 : number);
}
