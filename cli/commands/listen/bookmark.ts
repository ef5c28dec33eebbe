import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { readDataFile, writeDataFile } from '../../../local/data-folder.ts';
import { asObject, fingerprint, parseJson } from '../../../shared/json.ts';
import { describeError, printable } from '../../../shared/text.ts';
import { UserError } from '../../../shared/user-error.ts';

/** How far "listen" has got: it has forwarded all that was stored before `since`, and the later changes in `seen`. */
export interface Place {
  since: number;
  seen: Set<string>;
}

/** Keeps a place in the data folder. Each source, receiver and topic has its own file. */
export function openBookmark(
  folder: string,
  identity: unknown[],
): { read(): Place | undefined; save(place: Place): void } {
  const name = `listen-${fingerprint(identity).slice(0, 12)}.json`;
  return {
    read() {
      const text = readDataFile(folder, name);
      if (text === undefined) return undefined;
      const { since, seen } = asObject(parseJson(text));
      if (Number.isSafeInteger(since) && Array.isArray(seen)) return { since: since as number, seen: new Set(seen) };
      throw new UserError(`${printable(join(folder, name))} does not say where to resume. Start anew with --from-now.`);
    },
    save({ since, seen }) {
      try {
        mkdirSync(folder, { recursive: true, mode: 0o700 });
        writeDataFile(folder, name, JSON.stringify({ since, seen: [...seen] }));
      } catch (error) {
        throw new UserError(
          `Cannot keep its place in ${printable(folder)}: ${describeError(error)}. Choose another folder with --data-dir.`,
        );
      }
    },
  };
}
