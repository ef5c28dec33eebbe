import { statSync } from 'node:fs';
import { emulatedAws, readEndpoint } from '../../local/endpoint.ts';
import type { AwsOptions } from '../../shared/aws/client.ts';
import { readEnvFile } from '../../shared/settings/env-file.ts';
import { unknownSettings } from '../../shared/settings/names.ts';
import { type Environment, overlay } from '../../shared/settings/settings.ts';
import { readTextFile } from '../../shared/settings/text-file.ts';

/** Python's virtual environments are often folders named `.env`. */
const isFolder = (path: string): boolean | undefined => statSync(path, { throwIfNoEntry: false })?.isDirectory();

function readDotEnv(): ReturnType<typeof readEnvFile> {
  if (isFolder('.env') === false) return readEnvFile(readTextFile('.env', 'the settings'));
  // Notepad adds this ending, and Windows hides it.
  return { env: {}, warnings: isFolder('.env.txt') === false ? ['.env.txt is not read. Rename it to .env.'] : [] };
}

/** The variables of `.env` in the working folder, overridden by those of the process that are not empty. */
export function loadEnvironment(): Environment {
  return overlay(readDotEnv().env, process.env);
}

/** What looks like a setting, in `.env` or the environment, and does not do what was meant. */
export function settingWarnings(): string[] {
  return [...readDotEnv().warnings, ...unknownSettings(process.env, 'The environment')];
}

export function warnAboutSettings(): void {
  for (const warning of settingWarnings()) console.error(`Warning: ${warning}`);
}

/** The emulator that is set, or else the user's own AWS account. */
export function awsOptions(env: Environment, region?: string): AwsOptions {
  const endpoint = readEndpoint(env);
  return { ...(endpoint && emulatedAws(endpoint)), ...(region && { region }) };
}
