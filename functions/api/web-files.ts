// The files that scripts/bundle-web.ts makes of web/.
import { existsSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';

/** Where the files are depends on how this module is run: as source in a clone, from the package, or on Lambda. */
const FOLDERS: Record<string, string> = { '.ts': '../../dist/web/', '.js': '../../web/', '.mjs': 'web/' };
const FOLDER = new URL(FOLDERS[extname(import.meta.url)] ?? 'web/', import.meta.url);

const MEDIA_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.webmanifest': 'application/manifest+json',
};

export const mediaTypeOf = (name: string): string | undefined => MEDIA_TYPES[extname(name)];

export const areWebFilesBuilt = (): boolean => existsSync(FOLDER);

/** Reads the file anew each time, so that a reload shows a new build. A name cannot lead out of the folder. */
export function readWebFile(name: string): string | undefined {
  if (!/^[\w-]{1,64}\.\w+$/.test(name) || !mediaTypeOf(name)) return undefined;
  const file = new URL(name, FOLDER);
  return existsSync(file) ? readFileSync(file, 'utf8') : undefined;
}
