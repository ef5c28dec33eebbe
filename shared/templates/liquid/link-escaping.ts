// Percent-encodes people's words in a link exactly once, wherever a template takes them.
//
// Encoding them beforehand would break `truncate` and `url_encode`, and encoding each output would break `capture` and
// `{{ ref.url }}`. So each character of theirs that means something in a URL is *marked*: swapped for a lone surrogate,
// which no real text has. Marks survive `assign`, `capture` and `append`. Filters and comparisons are shown the real
// text, and at the end each mark becomes its percent code.
import { defaultOperators, type Liquid, type Operators } from 'liquidjs';
import { isObject } from '../../json.ts';
import { wrapFilter } from './filters.ts';

const OFFSET = 0xdc00;
/** The ASCII that `encodeURIComponent` encodes, except the space, which is encoded whoever wrote it. */
const SPECIAL = /[^\w !'()*.~\x80-\u{10ffff}-]/gu;
const MARK = /[\udc00-\udc7f]/gu;
const UNMARKED = /[^\udc00-\udc7f]+/gu;
/** A path's `.` and `..` lead elsewhere even when they are percent-encoded. */
const DOTS = /^\.\.?$/;
const DOT_SEGMENT = /^[^?#]*\/\udc2e{1,2}([/?#]|$)/u;

/** These join people's words to the template's own without reading either. */
const JOINING = new Set(['append', 'prepend', 'default']);
const ENCODING = new Set(['url_encode', 'cgi_escape']);
const SERIALIZING = new Set(['json', 'jsonify', 'inspect']);

const toMark = (character: string): string => String.fromCharCode(OFFSET + character.charCodeAt(0));
const markDots = (text: string): string => (DOTS.test(text) ? text.replace(/./g, toMark) : text);

/** Marks a text as people's words. */
export function mark(text: string): string {
  return markDots(text).replace(SPECIAL, toMark);
}

function unmark(text: string): string {
  return text.replace(MARK, (marked) => String.fromCharCode(marked.charCodeAt(0) - OFFSET));
}

/** A value with each text inside it changed. */
function mapTexts(value: unknown, change: (text: string) => string): unknown {
  if (typeof value === 'string') return change(value);
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, change));
  if (!isObject(value) || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, mapTexts(member, change)]));
}

/**
 * Percent-encodes the marks in a link. The result is empty if people's words make a `.` or `..` segment of its path.
 */
export function encodeMarked(link: string): string {
  if (DOT_SEGMENT.test(link)) return '';
  const percentCode = (marked: string): string =>
    `%${(marked.charCodeAt(0) - OFFSET).toString(16).toUpperCase().padStart(2, '0')}`;
  return link.replace(MARK, percentCode).replaceAll(' ', '%20');
}

export const LINK_OPERATORS = Object.fromEntries(
  Object.entries(defaultOperators).map(([name, operator]) => [
    name,
    (...operands: unknown[]) =>
      Reflect.apply(
        operator,
        undefined,
        operands.map((operand) => mapTexts(operand, unmark)),
      ),
  ]),
) as Operators;

/** Lets an engine's filters work on people's real words, and marks what they make of those. */
export function seeThroughMarks(liquid: Liquid): void {
  for (const name of Object.keys(liquid.filters).filter((name) => !JOINING.has(name))) {
    wrapFilter(liquid, name, (original, input, args) => {
      const onRealText = (): unknown => original(mapTexts(input, unmark), ...(mapTexts(args, unmark) as unknown[]));
      // A plus sign stands for a space only in a query.
      if (ENCODING.has(name)) return markDots(String(onRealText()).replaceAll('+', '%20'));
      if (SERIALIZING.has(name)) return mapTexts(onRealText(), mark);
      if (typeof input !== 'string' || input.search(MARK) < 0) return original(input, ...args);
      // `uri_escape` leaves a URL's punctuation alone, so it is run only on the text between the marks.
      if (name === 'uri_escape') return input.replace(UNMARKED, (piece) => String(original(piece)));
      // Text that also has the template's own punctuation keeps its marks, or the two could not be told apart again.
      const result = input.search(SPECIAL) < 0 ? onRealText() : undefined;
      return result === undefined || isObject(result) ? original(input, ...args) : mapTexts(result, mark);
    });
  }
}
