// Turns what the API says of a request's fields into what a form says at its own fields.
import { GraphPushError } from '../../client/index.ts';
import type { Reading } from '../../shared/input/reading.ts';
import { type FieldProblem, messageOf } from './request.ts';

/** A form's labels, by the name of the field. A field has the name that the API gives to its value. */
export type Labels = Record<string, string>;

/** The problems that an error reports. One that belongs to no field has an empty `field`. */
export function problemsIn(error: unknown): FieldProblem[] {
  if (error instanceof GraphPushError && error.problems.length > 0) return error.problems;
  return [{ field: '', message: messageOf(error) }];
}

/** What a reader of shared/input has found wrong, as the problems of a field. */
export function problemsAt(field: string, reading: Reading<unknown> | undefined): FieldProblem[] {
  return reading && 'problem' in reading ? [{ field, message: reading.problem }] : [];
}

/** The field at which a problem is shown, if the form has one. A problem with `kinds.2` is shown at `kinds`. */
export function placeOf({ field }: FieldProblem, labels: Labels): string | undefined {
  if (Object.hasOwn(labels, field)) return field;
  return Object.keys(labels).findLast((name) => field.startsWith(`${name}.`));
}

/** The text to show for a problem. The API's field names are replaced by the form's labels, also inside the message. */
export function wordingOf(problem: FieldProblem, labels: Labels): string {
  const place = placeOf(problem, labels);
  const subject = place === undefined ? problem.field : labels[place];
  // A word in quotes is the user's own, and stays.
  const message = problem.message.replace(/"[^"]*"|\b[a-z]+[A-Z]\w*/g, (name) =>
    Object.hasOwn(labels, name) ? `"${labels[name]}"` : name,
  );
  return subject ? `${subject}: ${message}` : message;
}
