import { buffer } from 'node:stream/consumers';
import { readJson } from '../../shared/input/json.ts';
import { decodeText, readTextFile } from '../../shared/settings/text-file.ts';
import { printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';

/**
 * The text of a JSON file as a person saved it, or of standard input for `-`. Broken JSON is reported with its line.
 */
export async function readJsonFile(path: string): Promise<string> {
  const text = path === '-' ? decodeText(await buffer(process.stdin), 'The input') : readTextFile(path, 'the file');
  const json = readJson(text);
  if ('problem' in json) throw new UserError(`${path === '-' ? 'The input' : printable(path)} ${json.problem}.`);
  return text.trim();
}
