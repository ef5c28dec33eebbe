import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { readTextFile } from '../shared/settings/text-file.ts';
import { describeError, printable } from '../shared/text.ts';
import { UserError } from '../shared/user-error.ts';

export const SECRETS_FILE = 'secrets.env';
/** This file exists while `graphpush dev` runs, and holds its URL so that the other commands can find it. */
export const URL_FILE = 'url';

const FORMAT = 1;
const SQLITE_BUSY = 5;

/** Where the local runtime keeps its queues, table and generated secrets. One process at a time can have it open. */
export class DataFolder {
  readonly path: string;
  readonly #lock: DatabaseSync;

  constructor(path: string) {
    this.path = path;
    this.#lock = lock(path);
    const format = this.read('format')?.trim();
    if (format === undefined) {
      this.write('format', `${FORMAT}\n`);
    } else if (!(Number(format) <= FORMAT)) {
      this.close();
      throw new UserError(
        `${printable(path)} has format ${printable(format)}, and this version reads up to ${FORMAT}. Upgrade graphpush, or choose another folder with --data-dir.`,
      );
    }
  }

  read(name: string): string | undefined {
    return readDataFile(this.path, name);
  }

  write(name: string, text: string): void {
    writeDataFile(this.path, name, text);
  }

  remove(name: string): void {
    rmSync(join(this.path, name), { force: true });
  }

  close(): void {
    this.#lock.close();
  }
}

export function readDataFile(folder: string, name: string): string | undefined {
  const path = join(folder, name);
  return existsSync(path) ? readTextFile(path, "the data folder's file") : undefined;
}

/** Replaces a file atomically, so a crash leaves either the old one or the new one. Only the user can read it. */
export function writeDataFile(folder: string, name: string, text: string): void {
  const path = join(folder, name);
  writeFileSync(`${path}.new`, text, { mode: 0o600, flush: true });
  renameSync(`${path}.new`, path);
}

/**
 * Locks the folder through SQLite, which uses the operating system's lock. That ends with the process, however the
 * process ends.
 */
function lock(path: string): DatabaseSync {
  let database: DatabaseSync | undefined;
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
    database = new DatabaseSync(join(path, 'lock'));
    database.exec('BEGIN EXCLUSIVE');
    return database;
  } catch (error) {
    database?.close();
    const busy = (error as { errcode?: number }).errcode === SQLITE_BUSY;
    const cause = busy ? 'another graphpush is using it' : describeError(error);
    throw new UserError(`Cannot keep data in ${printable(path)}: ${cause}. Choose another folder with --data-dir.`);
  }
}
