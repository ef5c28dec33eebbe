// The formats that turn Meta's values into text for a person. Each gives undefined for a value that it cannot make
// sense of.

import { toMilliseconds } from '../callbacks/time.ts';
import { asArray, asObject, asText } from '../json.ts';

export type Format = (value: unknown) => string | undefined;

/** The names of members and fields whose values are never shown. */
export const SECRET = /token|secret|password|credential|signature|authorization|(^|_)(key|session)($|_)/i;

const MAX_PLAIN_LENGTH = 200;
/** One of Meta's constants, such as `INVALID_FORMAT` or `group_suspend`. */
const CONSTANT = /^[A-Z][A-Z\d]*(_[A-Z\d]+)*$|^[a-z][a-z\d]*(_[a-z\d]+)*$/;
/** A long number, a long run of letters and digits, an address with a query, or JSON. */
const NOT_FOR_PEOPLE = /\d{7}|(?=[^\s_]*\d)[A-Za-z\d.=+/|-]{16}|[A-Za-z]{32}|:\/\/\S*[?#]|^\s*[[{]|\{\s*"/;

/**
 * Gives the value only if it is short text with no token, id or JSON in it. It is for members whose content Meta does
 * not document.
 */
export function plain(value: unknown): string | undefined {
  const isShortText = typeof value === 'string' && value.length <= MAX_PLAIN_LENGTH;
  return isShortText && /\p{L}/u.test(value) && !NOT_FOR_PEOPLE.test(value) ? value : undefined;
}

/** A constant as words: `INVALID_FORMAT` gives "invalid format". Other plain text stays as it is. */
export function words(value: unknown): string | undefined {
  const text = plain(value);
  if (text === 'NONE') return undefined;
  return text && CONSTANT.test(text) ? text.replaceAll('_', ' ').toLowerCase() : text;
}

/** A format that has its own words for some constants, given in lower case. The others go to `otherwise`. */
export function terms(known: Record<string, string>, otherwise: Format = words): Format {
  return (value) => {
    const constant = asText(value)?.toLowerCase() ?? '';
    return Object.hasOwn(known, constant) ? known[constant] : otherwise(value);
  };
}

export function phone(value: unknown): string | undefined {
  const digits = /^\+?(\d[\d ()-]{3,24})$/.exec(asText(value) ?? '')?.[1];
  return digits && `+${digits}`;
}

export function toNumber(value: unknown): number | undefined {
  const number = Number(asText(value));
  return Number.isFinite(number) && number >= 0 ? number : undefined;
}

export function number(value: unknown): string | undefined {
  return toNumber(value)?.toLocaleString('en');
}

export function money(amount: number | undefined, currency: unknown): string | undefined {
  if (amount === undefined || !Number.isFinite(amount) || !/^[A-Z]{3}$/.test(asText(currency) ?? '')) return undefined;
  const digits = { minimumFractionDigits: Number.isInteger(amount) ? 0 : 2, maximumFractionDigits: 2 };
  return `${amount.toLocaleString('en', digits)} ${currency}`;
}

/** The items of an order: "4 items for 72 EUR". */
function basket(value: unknown): string | undefined {
  const lines = asArray(value).map(asObject);
  if (lines.length === 0) return undefined;
  let count = 0;
  let sum = 0;
  for (const { quantity, item_price, unit_price } of lines) {
    count += toNumber(quantity) ?? 1;
    sum += (toNumber(quantity) ?? 1) * (toNumber(item_price ?? unit_price) ?? Number.NaN);
  }
  const currencies = new Set(lines.map(({ currency }) => currency));
  const price = currencies.size === 1 && money(sum, lines[0]?.currency);
  return `${number(count) ?? 'some'} ${count === 1 ? 'item' : 'items'}${price ? ` for ${price}` : ''}`;
}

/**
 * Writes a date in UTC, since a change's words are the same for every device. A date that Meta has written out stays as
 * it is.
 */
export function date(value: unknown): string | undefined {
  const time = toMilliseconds(typeof value === 'string' ? value.replace(/(?<=^[\d-]{10}) /, 'T') : value);
  if (time === undefined) return plain(value);
  return new Date(time).toLocaleDateString('en-GB', { dateStyle: 'long', timeZone: 'UTC' });
}

function duration(value: unknown): string | undefined {
  const seconds = toNumber(value);
  if (!seconds) return undefined;
  return seconds < 120 ? `${Math.round(seconds)} s` : `${number(Math.round(seconds / 60))} min`;
}

/** Where a link leads, without the rest of it. Facebook wraps people's links in one of its own. */
function site(value: unknown): string | undefined {
  const url = URL.parse(asText(value) ?? '');
  const wrapped = url?.pathname === '/l.php' && URL.parse(url.searchParams.get('u') ?? '');
  return (wrapped || url)?.host;
}

export const FORMATS: Record<string, Format> = {
  text: asText,
  plain,
  words,
  phone,
  number,
  basket,
  date,
  duration,
  site,
};
