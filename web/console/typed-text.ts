// Reads what people type into the console's forms.
import type { FieldProblem } from '../common/request.ts';
import type { Reply } from '../common/schemas.ts';

type Kind = Reply<'change'>['kind'];

/** The words between commas. */
export const wordsIn = (text: string): string[] => text.split(',').flatMap((word) => word.trim() || []);

/** The words are not checked here. The API refuses one that is no kind, and lists the kinds. */
export function kindsIn(text: string): Kind[] | undefined {
  const words = wordsIn(text.toLowerCase());
  return words.length > 0 ? (words as Kind[]) : undefined;
}

export function wholeNumberProblems(field: string, text: string): FieldProblem[] {
  return /^\s*\d*\s*$/.test(text) ? [] : [{ field, message: 'must be a whole number' }];
}

export const numberIn = (text: string): number | undefined => (/^\s*\d+\s*$/.test(text) ? Number(text) : undefined);
