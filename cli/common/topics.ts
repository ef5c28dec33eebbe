// Topics, patterns and objects as arguments of commands.
import { PAGE_FIELDS } from '../../local/simulated/meta/page-fields.ts';
import { objectOf } from '../../shared/callbacks/change.ts';
import { cleanOf, type Reading } from '../../shared/input/reading.ts';
import { doubtAbout, readPattern, readSubscribable, readTarget, readTopic } from '../../shared/input/topic.ts';
import { printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';

/** Says on standard error why a topic may never match, if there is a reason. */
export function remarkOn(topic: string): void {
  const doubt = doubtAbout(topic);
  if (doubt) console.error(printable(doubt));
}

/** Why a subscription's fields may never match. Only a Page's fields are known in full, and Meta may add to them. */
export function doubtAboutFields(topic: string, fields: string[] = []): string | undefined {
  const unknown = fields.find((field) => field !== '*' && !PAGE_FIELDS.includes(field));
  if (unknown === undefined || objectOf(topic) !== 'page') return undefined;
  return `A Page has no field "${unknown}". Its comments, posts and reactions all come in "feed", and --kinds tells them apart.`;
}

function argument(read: (text: string) => Reading): (text: string) => string {
  return (text) => {
    const reading = read(text);
    if ('problem' in reading) throw new UserError(printable(`"${text}" ${reading.problem.replace(/(?<![.?])$/, '.')}`));
    remarkOn(reading.value);
    return reading.value;
  };
}

export const toTopic = argument(readTopic);
export const toSubscribable = argument(readSubscribable);
export const toPattern = argument(readPattern);
/** A topic, or an object for the app's own subscription at Meta. */
export const toTarget = argument(readTarget);

/** The spelling under which a topic is among those that are stored: as it was typed, or else in its clean form. */
export function spellingAmong(stored: string[], typed: string): string | undefined {
  return [typed, cleanOf(readSubscribable(typed))].find(
    (spelling) => spelling !== undefined && stored.includes(spelling),
  );
}
