/**
 * What came of reading a text that a person typed: its clean form, or what is wrong with it. A problem is worded to
 * follow the name of the field, as in "timeZone: must be a time zone such as Europe/Berlin".
 */
export type Reading<T = string> = { value: T } | { problem: string };

const QUOTED = /^["'`“”„‘’](.*)["'`“”‘’]$/s;

/**
 * Takes away what copying and keyboards add: invisible characters, full-width forms, and spaces or quotes around it.
 * Windows' command prompt passes single quotes on to the program.
 */
export function tidy(text: string): string {
  const visible = text
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .trim();
  return QUOTED.exec(visible)?.[1]?.trim() ?? visible;
}

export function isQuoted(text: string): boolean {
  return QUOTED.test(text.trim());
}

/** The clean form, or undefined if the text has none. */
export function cleanOf<T>(reading: Reading<T>): T | undefined {
  return 'value' in reading ? reading.value : undefined;
}

/** Whether a text is already in its clean form. A stored topic or pattern that is not never matches. */
export function isClean(text: string, read: (text: string) => Reading): boolean {
  return cleanOf(read(text)) === text;
}
