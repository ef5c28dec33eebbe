import { withoutIsolates } from '../../shared/bidi.ts';
import { cutText, printable, unicodeEscape } from '../../shared/text.ts';

export interface OutputOptions {
  json?: boolean;
}

/**
 * Prints one line of JSON. It also escapes the control characters that JSON allows, since a terminal would obey them.
 */
function printJson(value: unknown): void {
  console.log(JSON.stringify(value).replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, unicodeEscape));
}

/** Prints the value if `--json` was given, and otherwise the lines. Neither can send escape codes to a terminal. */
export function print({ json }: OutputOptions, value: unknown, lines: string[]): void {
  if (json) printJson(value);
  else for (const line of lines) console.log(printable(line));
}

/** Rows in columns under a heading, or the hint if there are none. */
export function table(heading: string[], rows: unknown[][], ifEmpty: string): string[] {
  if (rows.length === 0) return [ifEmpty];
  const cells = [heading, ...rows].map((row) => row.map((cell) => printable(String(cell ?? ''))));
  const widths = heading.map((_name, at) => cells.reduce((widest, row) => Math.max(widest, row[at]?.length ?? 0), 0));
  return cells.map((row) =>
    row
      .map((cell, at) => cell.padEnd(widths[at] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

/** Formats a time in this machine's zone, as `2026-01-31 14:05:00`. */
export function when(time: number): string {
  return new Date(time).toLocaleString('sv');
}

/** Describes a change in one short line. An older stack gives no summary, so its sender and text are used instead. */
export function words({ summary, from, text }: { summary?: string; from?: string; text?: string }): string {
  return cutText(withoutIsolates(summary ?? [from, text].filter(Boolean).join(': ')).replace(/\s+/g, ' '), 160);
}

export function topicWithName(topic: string, name: string | undefined): string {
  return name ? `${topic} (${name})` : topic;
}

/** A line on a terminal that the next one replaces. An empty one clears it. */
export function progress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

const UNSEEN = /[\p{Cc}\p{Cf}]|[^\S ]/u;

/** A word as it has to be typed into a shell, for a command that is printed. */
export function shellWord(text: string): string {
  if (/^[\w.:,@=+/-]+$/.test(text)) return text;
  if (!UNSEEN.test(text)) return `'${text.replaceAll("'", "'\\''")}'`;
  // What cannot be seen cannot be copied from a terminal either, so it is written as its bytes.
  const asBytes = (sign: string): string => Buffer.from(sign).toString('hex').replace(/../g, '\\x$&');
  return `$'${[...text].map((sign) => (UNSEEN.test(sign) || /['\\]/.test(sign) ? asBytes(sign) : sign)).join('')}'`;
}

/** A command to print. A `--` keeps an argument that starts with a dash from being taken for a flag. */
export function commandLine(command: string, args: string[], flags: string[] = []): string {
  const separator = args.some((arg) => /^-./.test(arg)) ? ['--'] : [];
  return ['graphpush', command, ...[...flags, ...separator, ...args].map(shellWord)].join(' ');
}
