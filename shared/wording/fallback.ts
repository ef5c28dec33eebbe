// Words for a field that has no wording.
import { asArray, isObject } from '../json.ts';
import { capitalized } from '../text.ts';
import { type Format, plain, SECRET, terms, words } from './formats.ts';
import { shortName, shortText } from './wording.ts';

/** The members of an unknown value that are likely to say what happened, in the order in which they are shown. */
const INFORMATIVE_MEMBERS: [member: RegExp, format: Format][] = [
  [/^(?!sender_)(\w+_)?(name|username|title|subject)$/, plain],
  [/^(item|type)$/, words],
  [/^(?!old_|previous_)(\w+_)?(event|status|decision|state|action|result|outcome)$/, words],
  [/^verb$/, terms({ add: 'added', edit: 'edited', update: 'updated', remove: 'removed', delete: 'deleted' })],
  [/^sender_name$/, (name) => plain(name) && `by ${name}`],
  [/(^|_)(reason|description|details?|message|text)$/, words],
];
/** The most values to show for each of those patterns, so that many names cannot crowd out a status. */
const MAX_OF_A_SORT = 2;
const MAX_DEPTH = 3;
const MAX_MEMBERS = 50;

/**
 * Describes a change by its field's name and a few short values. It is not known whether people wrote those values, so
 * they all go in the quote, which a private rule leaves out.
 */
export function describeUnknown(field: string, value: unknown): { headline: string; quote?: string } {
  const name = shortName(capitalized(field.replace(/[_-]+/g, ' ').trim())) || 'Something';
  const members = membersOf('text', value, 0);
  const values = INFORMATIVE_MEMBERS.flatMap(([member, format]) =>
    members.flatMap(([key, text]) => (member.test(key) && format(text)) || []).slice(0, MAX_OF_A_SORT),
  );
  const quote = shortText([...new Set(values)].join(', '));
  if (quote) return { headline: name, quote };
  return { headline: /\b(update|change|event|alert)s?$/i.test(name) ? name : `${name} changed` };
}

/** Every text in a value with its member's name, the outer ones first. */
function membersOf(key: string, value: unknown, depth: number): [key: string, text: string][] {
  if (typeof value === 'string') return [[key, value]];
  if (depth > MAX_DEPTH) return [];
  if (!isObject(value)) return asArray(value).length > 0 ? membersOf(key, asArray(value)[0], depth + 1) : [];
  return Object.entries(value)
    .slice(0, MAX_MEMBERS)
    .filter(([name]) => name.length <= 64 && !SECRET.test(name))
    .sort(([, a], [, b]) => Number(typeof a !== 'string') - Number(typeof b !== 'string'))
    .flatMap(([name, member]) => membersOf(name, member, depth + 1));
}
