import { readLocale } from '../../../../shared/input/locale.ts';
import { cleanOf } from '../../../../shared/input/reading.ts';
import { readPattern } from '../../../../shared/input/topic.ts';
import { problemsAt } from '../../../common/problems.ts';
import type { FieldProblem } from '../../../common/request.ts';
import { wholeNumberProblems } from '../../typed-text.ts';
import { type Draft, isWritten } from './draft.ts';

const NUMBERS = ['windowSeconds', 'maxWindowSeconds', 'maxChanges', 'ttlSeconds'] as const;

/**
 * Finds the mistakes that the API would never see, because `ruleOf` drops them: text in a field for a number, and two
 * rows with the same locale or name.
 */
export function valueProblems(draft: Draft): FieldProblem[] {
  const locales = draft.templates.map(
    (row) => isWritten(row) && (cleanOf(readLocale(row.locale)) ?? row.locale.trim()),
  );
  const names = draft.data.map((row) => isWritten(row) && row.name.trim());
  return [
    ...NUMBERS.flatMap((name) => wholeNumberProblems(name, draft[name])),
    ...repeatsIn(locales).map((at) => ({
      field: `templates.${at}.locale`,
      message: `there are two templates for "${locales[at]}"`,
    })),
    ...repeatsIn(names).map((at) => ({
      field: `data.${at}.name`,
      message: `there are two data values named "${names[at]}"`,
    })),
  ];
}

export function draftProblems(draft: Draft): FieldProblem[] {
  const withoutValue = draft.data.flatMap(({ name, value }, at) =>
    name.trim() && !value ? { field: `data.${at}.value`, message: 'is needed, unless the name is empty too' } : [],
  );
  return [...problemsAt('pattern', readPattern(draft.pattern)), ...valueProblems(draft), ...withoutValue];
}

/** The positions of the keys that an earlier row has too. A row that is left out has `false`. */
function repeatsIn(keys: (string | false)[]): number[] {
  return keys.flatMap((key, at) => (key !== false && keys.indexOf(key) < at ? at : []));
}
