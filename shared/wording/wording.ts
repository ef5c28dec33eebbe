// The form in which the products' files give their words, and how those are filled in.
import { isolate } from '../bidi.ts';
import type { Kind } from '../callbacks/change.ts';
import type { RawRef } from '../callbacks/ref.ts';
import { isObject, type JsonObject } from '../json.ts';
import { capitalized, cutText, oneLine } from '../text.ts';
import { FORMATS, type Format } from './formats.ts';

/**
 * A wording is one way to put a change into words: when it applies, the change's kind, and a phrase. `say` and `quote`
 * are phrases with gaps:
 * - `{a.b}` is the value at that path, `{a,b}` the first of two that has one, and `{a.*.b}` a list of all items' `b`.
 * - `{a|date}` passes the value through a format, of `formats.ts` or of the product.
 * - `[ … ]` is left out if a gap inside it has no value.
 *
 * @example
 * { when: { verb: 'add' }, kind: 'comment', say: '{who} commented[ on {post.name}]', quote: '{message}' }
 */
export interface Wording {
  /**
   * The condition, as a value for each path: one of some texts, in upper or lower case; `true` for any value; or
   * `false` for none or false.
   */
  when?: Record<string, string | string[] | boolean>;
  /** Defaults to `other`. */
  kind?: Kind;
  /** What happened. A private rule sends this too, so it may hold names but nothing that people wrote. */
  say: string;
  /** What was written, shown after a colon. Of a list, the phrases that have their values are joined by commas. */
  quote?: string | string[];
  /** A chat message: where there is a quote, the sender's name stands in for `say`. */
  chat?: true;
}

/** What a product's file picks out of a change before a wording is chosen. */
export interface Reading {
  /** Which of the product's lists of wordings applies. */
  key: string;
  /** What the paths of a wording start from. `from`, `text`, `who` (the sender, or "Someone") and `field` are added. */
  facts: JsonObject;
  from?: string;
  text?: string;
  ref?: RawRef;
  /** The account itself made this change. Its owner knows of it already, so it gets a quiet kind. */
  own?: boolean;
  /** A quiet kind that replaces the wording's own kind. */
  quiet?: Kind;
  /** The name of the topic's account, if the change gives it. */
  accountName?: string;
}

/** The words for one of Meta's products, such as Pages or WhatsApp. */
export interface Product {
  read(field: string, value: unknown, accountId: string): Reading;
  /** The first wording is used whose `when` holds and whose `say` has all its values. */
  wordings: Record<string, Wording[]>;
  formats?: Record<string, Format>;
}

export const MAX_NAME_LENGTH = 80;
export const MAX_TEXT_LENGTH = 500;
const MAX_LISTED = 10;
const GAP = /\{([^|}]+)(?:\|(\w+))?\}/g;

export function applies({ when = {} }: Wording, facts: JsonObject): boolean {
  return Object.entries(when).every(([paths, wanted]) => {
    const values = paths.split(',').flatMap((path) => valuesAt(facts, path));
    if (typeof wanted === 'boolean') return values.some((value) => value !== false) === wanted;
    return values.some((value) => typeof value !== 'object' && [wanted].flat().includes(String(value).toLowerCase()));
  });
}

/** Fills in a wording's `say` phrase. Undefined if one of its values is missing. */
export function fillHeadline(phrase: string, facts: JsonObject, { formats }: Product): string | undefined {
  const filled = fill(phrase, facts, formats, shortName);
  // A headline that starts with a formatted value gets a capital letter. One that starts with a name keeps the name as
  // it is.
  return filled && /^\{[^}]*\|/.test(phrase) ? capitalized(filled) : filled;
}

/** Fills in a wording's `quote`, which is what people wrote. Undefined if there is nothing to quote. */
export function fillQuote({ quote = [] }: Wording, facts: JsonObject, { formats }: Product): string | undefined {
  const phrases = [quote].flat().flatMap((phrase) => fill(phrase, facts, formats, shortText) ?? []);
  return shortText([...new Set(phrases)].join(', ')) || undefined;
}

/** A name that Meta gave, as one short line. */
export function toName(name: string): string {
  return oneLine(cutText(name, MAX_NAME_LENGTH)).toWellFormed();
}

/** Like `toName`, and isolated, so that a right-to-left name cannot reorder the sentence around it. */
export function shortName(name: string): string {
  return isolate(toName(name));
}

export function shortText(text: string): string {
  return cutText(text.trim(), MAX_TEXT_LENGTH).toWellFormed();
}

/** "Orla Venn commented: Lovely glaze". */
export function withQuote(headline: string, quote: string | undefined): string {
  return quote ? `${headline}: ${isolate(quote)}` : headline;
}

function fill(
  phrase: string,
  facts: JsonObject,
  formats: Product['formats'],
  clean: (value: string) => string,
): string | undefined {
  function fillGaps(part: string): string | undefined {
    let complete = true;
    const filled = part.replace(GAP, (_gap, paths: string, name = 'text') => {
      const format = formats?.[name] ?? FORMATS[name];
      if (!format) throw new TypeError(`The wording "${phrase}" has an unknown format`);
      for (const path of paths.split(',')) {
        const values = valuesAt(facts, path).flatMap((value) => clean(format(value) ?? '') || []);
        if (values.length > 0) return [...new Set(values)].join(', ');
      }
      complete = false;
      return '';
    });
    return complete ? filled : undefined;
  }
  // Splitting leaves what was in brackets at the odd places.
  const parts = phrase.split(/\[|\]/).map((part, at) => fillGaps(part) ?? (at % 2 === 1 ? '' : undefined));
  return parts.includes(undefined) ? undefined : parts.join('');
}

/** Null and the empty text count as nothing. */
function valuesAt(facts: JsonObject, path: string): unknown[] {
  let values: unknown[] = [facts];
  for (const key of path.split('.')) values = values.flatMap((value) => membersOf(value, key)).slice(0, MAX_LISTED);
  return values.filter((value) => value != null && value !== '');
}

function membersOf(value: unknown, key: string): unknown[] {
  if (!isObject(value) && !Array.isArray(value)) return [];
  if (key === '*') return Object.values(value);
  return Object.hasOwn(value, key) ? [(value as JsonObject)[key]] : [];
}
