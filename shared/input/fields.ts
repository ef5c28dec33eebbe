import { tidy } from './reading.ts';

/** A word in small letters, in capitals or with a capital first. Meta spells all its fields in small letters. */
const WORD = /^([A-Z]?[a-z\d]*|[A-Z\d]+)(_([A-Z]?[a-z\d]+|[A-Z\d]+))*$/;

/**
 * Cleans the names of Meta's fields. Any other text stays as it is, since a callback that a test makes may have any
 * field.
 *
 * @example
 * cleanFields(['Feed', 'messages, leadgen']); // ['feed', 'messages', 'leadgen']
 */
export function cleanFields(typed: string[]): string[] {
  return typed.flatMap((text) => {
    const words = text.split(',').flatMap((word) => tidy(word) || []);
    const areFields = words.length > 0 && words.every((word) => word === '*' || WORD.test(word));
    return areFields ? words.map((word) => word.toLowerCase()) : text;
  });
}
