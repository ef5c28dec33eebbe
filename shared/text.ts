let graphemes: Intl.Segmenter | undefined;

const ELLIPSIS = '…';

function segmentsOf(text: string): Intl.Segments {
  graphemes ??= new Intl.Segmenter();
  return graphemes.segment(text);
}

/** A text's user-perceived characters: a flag or a family emoji is one. */
export function charactersOf(text: string): string[] {
  return Array.from(segmentsOf(text), ({ segment }) => segment);
}

/**
 * Cuts text to at most `maxSize`, between user-perceived characters, and marks the cut with an ellipsis.
 * `sizeOf` must add up over pieces and give at least 1 per UTF-16 unit.
 */
export function cutText(text: string, maxSize: number, sizeOf = (piece: string): number => piece.length): string {
  if (text.length <= maxSize && sizeOf(text) <= maxSize) return text;
  let room = maxSize - sizeOf(ELLIPSIS);
  if (room < 0) return '';
  let end = 0;
  for (const { segment } of segmentsOf(text.slice(0, maxSize + 2))) {
    room -= sizeOf(segment);
    if (room < 0) break;
    end += segment.length;
  }
  return text.slice(0, end) + ELLIPSIS;
}

/** Puts a space for each run of line breaks. */
export function oneLine(text: string): string {
  return text.replace(/[\n\v\f\r\x85\u2028\u2029]+/g, ' ').trim();
}

export function capitalized(text: string): string {
  return text.replace(/^\p{Ll}/u, (letter) => letter.toUpperCase());
}

/** Such as "1 change" or "2 changes". */
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Such as "a, b and 3 more". */
export function someOf(names: string[], most: number): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}

/** Escapes JSON text as Meta does. */
export const escapeBeyondAscii = (json: string): string => json.replace(/[\u007f-\uffff]/g, unicodeEscape);

/** Spells out control and direction characters, so that text cannot steer a terminal or break a line. */
export function printable(text: string): string {
  return text.toWellFormed().replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069\ufffe\uffff]/gu, unicodeEscape);
}

/** One UTF-16 unit, as JSON would escape it. */
export function unicodeEscape(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** One printable line that says what was thrown. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return printable(cutText(String(error), 500));
  const message = error.message || ((error as NodeJS.ErrnoException).code ?? '');
  return printable(cutText(error.name === 'Error' ? message : `${error.name}: ${message}`, 500));
}
