// The first release stored topics and patterns as they were typed. Such an item never matches, but it can still be
// read and deleted by its stored spelling, and saving under that spelling replaces it by the clean form.
import { MAX_TOPIC_LENGTH } from '../../shared/callbacks/change.ts';
import { isClean, type Reading } from '../../shared/input/reading.ts';
import { check, readWith } from '../common/checks.ts';

/** Whether a text is mistyped: it differs from its clean form or has none, and yet could be stored as a key. */
export function isMistyped(typed: string, read: (text: string) => Reading): boolean {
  return typed.length <= MAX_TOPIC_LENGTH && typed.isWellFormed() && !isClean(typed, read);
}

/**
 * The spelling to look a path's parameter up by: as it was typed if something is stored under that, else its clean
 * form. A clean one costs no request.
 */
export async function storedSpelling(
  name: string,
  typed: string,
  read: (text: string) => Reading,
  find: (spelling: string) => Promise<unknown>,
): Promise<string> {
  return isMistyped(typed, read) && (await find(typed)) ? typed : check(readWith(read), typed, name);
}
