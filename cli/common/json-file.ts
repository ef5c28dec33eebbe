import { buffer } from 'node:stream/consumers';
import { type ParseError, parse, printParseErrorCode } from 'jsonc-parser';
import { parseJson } from '../../shared/json.ts';
import { decodeText, readTextFile } from '../../shared/settings/text-file.ts';
import { printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';

/** The text of a JSON file as a person saved it, or of standard input for `-`. Broken JSON is reported with its line. */
export async function readJsonFile(path: string): Promise<string> {
  const text = path === '-' ? decodeText(await buffer(process.stdin), 'The input') : readTextFile(path, 'the file');
  if (parseJson(text) !== undefined) return text.trim();
  const name = path === '-' ? 'The input' : printable(path);
  if (text.trim() === '') throw new UserError(`${name} is empty.`);
  const errors: ParseError[] = [];
  parse(text, errors, { disallowComments: true });
  const [{ offset = 0, error = 1 } = {}] = errors;
  const lines = text.slice(0, offset).split('\n');
  const problem = printParseErrorCode(error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  throw new UserError(
    `${name} is not JSON: ${problem} on line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}.`,
  );
}
