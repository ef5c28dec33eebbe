// Some changes come without their value: a lead has only its id, and `changed_fields` has only names. This file names
// what has to be fetched from Meta for them, and puts the fetched value into words.
import { asArray, asObject, asText } from '../json.ts';
import type { Description } from '../wording/describe.ts';
import { shortName, shortText, withQuote } from '../wording/wording.ts';
import { type Change, objectOf } from './change.ts';

/** Names a value that has to be fetched to complete a change: `field:<name>` of its topic's object, or `lead:<id>`. */
export type MissingValue = string;

/** The values that were fetched, each under the name of the missing value. */
export type Fetched = Record<MissingValue, unknown>;

export function missingValueOf({ topic, field, kind, value, test }: Change): MissingValue | undefined {
  if (test || objectOf(topic) === 'permissions') return undefined;
  if (value === null) return /^\w+$/.test(field) ? `field:${field}` : undefined;
  const { leadgen_id, field_data } = asObject(value);
  return kind === 'lead' && !field_data && /^\d+$/.test(asText(leadgen_id) ?? '') ? `lead:${leadgen_id}` : undefined;
}

/** The field names, or the lead ids, among these missing values. */
export function namesOfType(missingValues: MissingValue[], type: 'field' | 'lead'): string[] {
  return missingValues.flatMap((missing) => (missing.startsWith(`${type}:`) ? missing.slice(type.length + 1) : []));
}

/** A change's words, completed by the value that was fetched for it. */
export function withFetchedWords<T extends Partial<Description>>(words: T, missing: MissingValue, value: unknown): T {
  const { from, text } = wordsOf(missing, value);
  if (words.headline === undefined) return { ...words, from, text };
  const headline = from ? `New lead from ${shortName(from)}` : words.headline;
  return { ...words, from, text, headline, summary: withQuote(headline, text && shortText(text)) };
}

/** As much of a fetched value as a person would want to read. Only a lead has a sender. */
function wordsOf(missing: MissingValue, value: unknown): { from?: string; text?: string } {
  if (missing.startsWith('field:')) {
    const item = asObject(asArray(asObject(value).data)[0] ?? value);
    return { text: asText(value) ?? [item.message, item.name, item.story].map(asText).find(Boolean) };
  }
  const answers = asArray(asObject(value).field_data).map(asObject);
  const isName = ({ name }: { name?: unknown }): boolean => /^(full|first|last)_name$/.test(String(name));
  const join = (list: typeof answers, separator: string): string | undefined =>
    list.flatMap(({ values }) => asArray(values).flatMap((answer) => asText(answer) ?? [])).join(separator) ||
    undefined;
  return {
    from: join(answers.filter(isName), ' '),
    text: join(
      answers.filter((answer) => !isName(answer)),
      ', ',
    ),
  };
}
