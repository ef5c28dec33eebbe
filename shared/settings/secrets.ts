import { randomBytes } from 'node:crypto';
import type { VapidKeys } from '../push/vapid.ts';
import { UserError } from '../user-error.ts';
import type { ApnsCredentials, FcmCredentials } from './push-credentials.ts';
import { type Environment, splitList } from './settings.ts';

/** Secrets come in three groups, so that each function can read only its own. Any value may be missing. */
export interface Secrets {
  /** The first app secret is the app's own. `tokenKey` encrypts the access tokens in the table. */
  meta: { appSecrets?: string[]; verifyToken?: string; appId?: string; tokenKey?: string };
  api: { apiKey?: string; vapidPublicKey?: string };
  /** `vapidSubject` is the contact to use when the settings name none. */
  push: {
    vapid?: VapidKeys;
    vapidSubject?: string;
    fcm?: FcmCredentials;
    apns?: ApnsCredentials;
    expoAccessToken?: string;
  };
}

export type SecretSource = <Group extends keyof Secrets>(group: Group) => Promise<Secrets[Group]>;

export const SECRET_VARIABLES = {
  appSecrets: 'GRAPHPUSH_APP_SECRET',
  verifyToken: 'GRAPHPUSH_VERIFY_TOKEN',
  apiKey: 'GRAPHPUSH_API_KEY',
  appId: 'GRAPHPUSH_APP_ID',
  expoAccessToken: 'GRAPHPUSH_EXPO_ACCESS_TOKEN',
} as const;

/** The secrets that the user has set. An empty one is not set. */
export function readSecrets(env: Environment): Secrets['meta'] & Pick<Secrets['api'], 'apiKey'> {
  const appSecrets = splitList(env[SECRET_VARIABLES.appSecrets]);
  const apiKey = readBearer(env, SECRET_VARIABLES.apiKey);
  const verifyToken = env[SECRET_VARIABLES.verifyToken]?.trim() || undefined;
  const appId = env[SECRET_VARIABLES.appId]?.trim() || undefined;
  if (appId && !/^\d+$/.test(appId))
    throw new UserError(`${SECRET_VARIABLES.appId} must be the digits at the top of Meta's app dashboard.`);
  return { appId, appSecrets: appSecrets.length > 0 ? appSecrets : undefined, verifyToken, apiKey };
}

export const readExpoAccessToken = (env: Environment): string | undefined =>
  readBearer(env, SECRET_VARIABLES.expoAccessToken);

function readBearer(env: Environment, variable: string): string | undefined {
  const token = env[variable]?.trim() || undefined;
  if (token && !/^[!-~]+$/.test(token))
    throw new UserError(`${variable} travels in a header, so it must be ASCII without spaces.`);
  return token;
}

export function generateSecret(): string {
  return randomBytes(24).toString('hex');
}
