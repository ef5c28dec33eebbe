import { existsSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { emulatedAws, readEndpoint } from '../../local/endpoint.ts';
import type { AwsOptions } from '../../shared/aws/client.ts';
import type { Environment } from '../../shared/settings/settings.ts';
import { readTextFile } from '../../shared/settings/text-file.ts';

/** The variables of `.env` in the working folder, overridden by those of the process. */
export function loadEnvironment(): Environment {
  const file = existsSync('.env') ? parseEnv(readTextFile('.env', 'the settings')) : {};
  return { ...file, ...process.env };
}

/** The emulator that is set, or else the user's own AWS account. */
export function awsOptions(env: Environment, region?: string): AwsOptions {
  const endpoint = readEndpoint(env);
  return { ...(endpoint && emulatedAws(endpoint)), ...(region && { region }) };
}
