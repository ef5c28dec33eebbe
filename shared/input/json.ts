import { printParseErrorCode, visit } from 'jsonc-parser';
import { parseJson } from '../json.ts';
import type { Reading } from './reading.ts';

/** Reads JSON that a person may have written. A problem gives the line and column, and never quotes the text. */
export function readJson(text: string): Reading<unknown> {
  const value = parseJson(text);
  if (value !== undefined) return { value };
  if (text.trim() === '') return { problem: 'is empty' };
  let problem: string | undefined;
  walk(text, {
    onError(error, offset, _length, line, column) {
      const cause = /[“”„‘’']/.test(text[offset] ?? '')
        ? 'a quote other than "'
        : printParseErrorCode(error)
            .replace(/\B[A-Z]/g, ' $&')
            .toLowerCase();
      problem ??= `is not JSON: ${cause} on line ${line + 1}, column ${column + 1}`;
    },
  });
  return { problem: problem ?? 'is not JSON' };
}

/** The path of the first member that an object has twice. A parser keeps the second and drops the first in silence. */
export function repeatedMember(text: string): string | undefined {
  const seen = new Set<string>();
  let repeated: string | undefined;
  walk(text, {
    onObjectProperty(name, _offset, _length, _line, _column, parentPath) {
      const path = [...parentPath(), name];
      if (seen.has(JSON.stringify(path))) repeated ??= path.join('.');
      seen.add(JSON.stringify(path));
    },
  });
  return repeated;
}

/** The parser recurses, so it gives up on a text that is nested thousands of levels deep. */
function walk(text: string, visitor: Parameters<typeof visit>[1]): void {
  try {
    visit(text, visitor, { disallowComments: true });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
}
