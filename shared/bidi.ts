// Keeps the direction of people's text from reaching the words around it. See Unicode's UAX #9.

const FIRST_STRONG_ISOLATE = '\u2068';
const END_OF_ISOLATE = '\u2069';
const ISOLATES = /[\u2066-\u2069]/g;
/** The blocks that Unicode keeps for right-to-left scripts. */
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/u;
const DIRECTION_CONTROL = /[\u200f\u202a-\u202e\u2066-\u2069]/;

export type Direction = 'ltr' | 'rtl';

/** The direction of a text's first letter, which is the one that a screen gives the whole line. */
export function directionOf(text: string): Direction {
  return RIGHT_TO_LEFT.test(/\p{L}/u.exec(text)?.[0] ?? '') ? 'rtl' : 'ltr';
}

/**
 * Wraps text in Unicode isolates, so that it cannot reorder the words around it, whose direction is `among`. Text that
 * could not do so stays as it is.
 */
export function isolate(text: string, among: Direction = 'ltr'): string {
  const runsAgainst = among === 'ltr' ? RIGHT_TO_LEFT.test(text) : /\p{L}/u.test(text) && directionOf(text) === 'ltr';
  if (!runsAgainst && !DIRECTION_CONTROL.test(text)) return text;
  // A line break ends an isolate, so each line needs its own.
  return text.replace(/[^\n\r\u2029]+/g, (line) => FIRST_STRONG_ISOLATE + balanced(line) + END_OF_ISOLATE);
}

/** Removes the isolates, for a terminal, which would show them as escapes. */
export function withoutIsolates(text: string): string {
  return text.replace(ISOLATES, '');
}

/**
 * Pairs up the isolate marks that the text itself has. An end without a start would close our isolate early, and a
 * start without an end would use up our end.
 */
function balanced(line: string): string {
  let open = 0;
  const kept = line.replace(ISOLATES, (mark) => {
    if (mark === END_OF_ISOLATE && open === 0) return '';
    open += mark === END_OF_ISOLATE ? -1 : 1;
    return mark;
  });
  return kept + END_OF_ISOLATE.repeat(open);
}
