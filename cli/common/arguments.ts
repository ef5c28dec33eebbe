import { InvalidArgumentError } from 'commander';
import { splitList, wholeNumber } from '../../shared/settings/settings.ts';

export function numberFrom(least: number, most: number): (text: string) => number {
  return (text) => {
    const number = wholeNumber(text, least, most);
    if (number === undefined) throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
    return number;
  };
}

export function toUrl(text: string): string {
  if (!/^https?:\/\//.test(text) || !URL.canParse(text))
    throw new InvalidArgumentError('It must start with http:// or https://.');
  return text;
}

const UNIT_SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };

/**
 * Reads how long ago, such as `15m`, or a date with an optional time. Without an offset, that is in this machine's
 * zone.
 */
export function toTime(text: string): number {
  const [, amount, unit = ''] = /^(\d+)\s*([smhd])$/.exec(text.trim()) ?? [];
  if (amount) return Math.max(Date.now() - Number(amount) * (UNIT_SECONDS[unit] ?? 0) * 1000, 0);
  const [, date, time = '00:00', zone = ''] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)\s*(Z|[+-]\d\d:?\d\d)?)?$/.exec(text.trim()) ?? [];
  const parsed = Date.parse(`${date}T${time}${zone}`);
  // The parser takes the 30th of February for a day in March.
  if (parsed >= 0 && new Date(`${date}T00:00Z`).toISOString().startsWith(`${date}`)) return parsed;
  throw new InvalidArgumentError(
    'It must be how long ago, such as 90s, 15m, 2h or 1d, or a time such as "2026-01-31 14:05".',
  );
}

export function toList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...splitList(text)];
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  graphpush ${line}`).join('\n')}`;
}
