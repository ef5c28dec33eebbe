import { existsSync } from 'node:fs';
import { parseEnv } from 'node:util';
import type { Environment } from '../shared/settings/settings.ts';
import { readTextFile } from '../shared/settings/text-file.ts';

/** The variables of `.env` in the working folder, overridden by those of the process. */
export function loadEnvironment(): Environment {
  const file = existsSync('.env') ? parseEnv(readTextFile('.env', 'the settings')) : {};
  return { ...file, ...process.env };
}
