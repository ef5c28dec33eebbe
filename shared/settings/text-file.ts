import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { printable } from '../text.ts';
import { UserError } from '../user-error.ts';
import { shownValue } from './settings.ts';

const CAUSES = new Map([
  ['ENOENT', 'there is no such file'],
  ['EISDIR', 'it is a folder'],
  ['EACCES', 'you may not read it'],
]);

/** Reads a file that a person saved, with plain line ends. `what` names the file's role in an error. */
export function readTextFile(path: string, what: string): string {
  return decodeText(readBytes(path, what), printable(path));
}

/** Only a shell replaces `~` by the home folder, so a path from `.env` or after `=` still has it. */
export function withHome(path: string): string {
  return /^~([/\\]|$)/.test(path) && !existsSync(path) ? join(homedir(), path.slice(1)) : path;
}

export function readBytes(path: string, what: string): Buffer {
  try {
    return readFileSync(withHome(path));
  } catch (error) {
    const { code = 'unknown error' } = error as NodeJS.ErrnoException;
    throw new UserError(`Cannot read ${what} at ${shownValue(path)}: ${CAUSES.get(code) ?? code}.`);
  }
}

/**
 * Decodes UTF-8 or UTF-16, with or without a byte-order mark. Any other encoding is refused, since its bytes do not say
 * which one it is.
 */
export function decodeText(bytes: Uint8Array, name: string): string {
  const [first, second] = bytes;
  let encoding = 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) encoding = 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) encoding = 'utf-16be';
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
  if (encoding !== 'utf-8' || isUtf8(bytes)) return text;
  const line = text.split('\n').findIndex((one) => one.includes('\ufffd')) + 1;
  throw new UserError(`${name} is not UTF-8, from line ${line}. Save it as UTF-8.`);
}
