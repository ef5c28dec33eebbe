// Topics, patterns and objects as arguments of commands.
import { cleanOf, type Reading } from '../../shared/input/reading.ts';
import { doubtAbout, readPattern, readTarget, readTopic } from '../../shared/input/topic.ts';
import { printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';

/** Says on standard error why a topic may never match, if there is a reason. */
export function remarkOn(topic: string): void {
  const doubt = doubtAbout(topic);
  if (doubt) console.error(printable(doubt));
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
export const toPattern = argument(readPattern);
/** A topic, or an object for the app's own subscription at Meta. */
export const toTarget = argument(readTarget);

/** The spelling under which a topic is among those that are stored: as it was typed, or else in its clean form. */
export function spellingAmong(stored: string[], typed: string): string | undefined {
  return [typed, cleanOf(readTopic(typed))].find((spelling) => spelling !== undefined && stored.includes(spelling));
}
