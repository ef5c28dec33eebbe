import { parseEnv } from 'node:util';
import { Command } from 'commander';
import { ApiClient } from '../../local/api-client.ts';
import { readDataFile, SECRETS_FILE, URL_FILE } from '../../local/data-folder.ts';
import { readApnsCredentials, readFcmCredentials } from '../../shared/settings/push-credentials.ts';
import { readSecrets, SECRET_VARIABLES, type SecretSource, type Secrets } from '../../shared/settings/secrets.ts';
import { withHome } from '../../shared/settings/text-file.ts';
import { printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';
import type { Resources } from '../../shared/wiring.ts';
import { awsOptions, loadEnvironment } from './environment.ts';
import type { OutputOptions } from './output.ts';

export const DEFAULT_DATA_DIR = '.graphpush';

export interface TargetOptions extends OutputOptions {
  stack?: string;
  region?: string;
  dataDir: string;
}

/** The graphpush that a command works on. */
export interface Target {
  callbackUrl: string;
  /** The API's address, without a slash at the end. */
  apiUrl: string;
  secrets: SecretSource;
  /** A deployed stack's `maxConcurrency` prop. */
  maxConcurrency?: number;
  /** A deployed stack's queues and table. */
  resources?: Resources;
  /** Turns an address that the API gave into one that this machine can reach, which differs on an emulator. */
  reachable?(url: string): string;
  /** What to do about a missing secret. */
  howToSet(variable: string): string;
}

/** A command that works on the local graphpush, or with `--stack` on a deployed one. */
export function targeted(name: string): Command {
  return new Command(name)
    .optionsGroup('Which graphpush:')
    .option('--stack <name>', 'a deployed stack, instead of the one that runs here')
    .option('--region <region>', "its region, if not your AWS profile's")
    .option('--data-dir <folder>', 'the data folder of the one that runs here', withHome, DEFAULT_DATA_DIR)
    .optionsGroup('Options:')
    .option('--json', 'print JSON');
}

export async function findTarget({ stack, region, dataDir }: TargetOptions): Promise<Target> {
  const env = loadEnvironment();
  if (stack !== undefined) return (await import('./stack.ts')).findStack(stack, awsOptions(env, region));
  if (region) throw new UserError('--region is for a deployed graphpush. Name it with --stack.');
  const url = readDataFile(dataDir, URL_FILE)?.trim();
  if (!url) {
    throw new UserError(
      `No graphpush is running on ${printable(dataDir)}. Start one with "npx graphpush dev", or name a deployed one with --stack.`,
    );
  }
  const given = readSecrets(env);
  const generated = readSecrets(parseEnv(readDataFile(dataDir, SECRETS_FILE) ?? ''));
  const secrets: Secrets = {
    meta: {
      appSecrets: given.appSecrets ?? generated.appSecrets,
      verifyToken: given.verifyToken ?? generated.verifyToken,
    },
    api: { apiKey: given.apiKey ?? generated.apiKey },
    get push() {
      return { fcm: readFcmCredentials(env), apns: readApnsCredentials(env) };
    },
  };
  return { callbackUrl: `${url}/webhook`, apiUrl: url, secrets: async (group) => secrets[group], howToSet };
}

function howToSet(variable: string): string {
  return `Set ${variable} to what "graphpush dev" was started with.`;
}

export async function apiKeyOf(target: Target): Promise<string> {
  const { apiKey } = await target.secrets('api');
  if (!apiKey) throw new UserError(`The API key is not known. ${target.howToSet(SECRET_VARIABLES.apiKey)}`);
  return apiKey;
}

export async function apiOf(target: Target): Promise<ApiClient> {
  return new ApiClient(target.apiUrl, await apiKeyOf(target));
}

export async function connect(options: TargetOptions): Promise<ApiClient> {
  return apiOf(await findTarget(options));
}

export async function makeLink(options: TargetOptions, path: string, json?: object): Promise<{ url: string }> {
  const target = await findTarget(options);
  const link = await (await apiOf(target)).call<{ url: string }>('POST', path, json);
  return { ...link, url: target.reachable?.(link.url) ?? link.url };
}
