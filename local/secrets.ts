import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { generateVapidKeys, isVapidKeys, PLACEHOLDER_SUBJECT } from '../shared/push/vapid.ts';
import { readApnsCredentials, readFcmCredentials } from '../shared/settings/push-credentials.ts';
import {
  generateSecret,
  readExpoAccessToken,
  readSecrets,
  SECRET_VARIABLES,
  type Secrets,
} from '../shared/settings/secrets.ts';
import type { Environment } from '../shared/settings/settings.ts';
import { printable } from '../shared/text.ts';
import { UserError } from '../shared/user-error.ts';
import { type DataFolder, SECRETS_FILE } from './data-folder.ts';

/** The secrets that are set, and for the others generated ones, which the data folder keeps. */
export function localSecrets(env: Environment, folder?: DataFolder): Secrets {
  const given = readSecrets(env);
  const kept: Environment = parseEnv(folder?.read(SECRETS_FILE) ?? '');
  const before = JSON.stringify(kept);
  function keep(variable: string): string {
    kept[variable] ||= generateSecret();
    return kept[variable];
  }

  if (given.appId && !given.appSecrets)
    throw new UserError(`${SECRET_VARIABLES.appId} also needs ${SECRET_VARIABLES.appSecrets}.`);
  const appSecrets = given.appSecrets ?? [keep(SECRET_VARIABLES.appSecrets)];
  const verifyToken = given.verifyToken ?? keep(SECRET_VARIABLES.verifyToken);
  const apiKey = given.apiKey ?? keep(SECRET_VARIABLES.apiKey);
  const tokenKey = keep('TOKEN_KEY');
  if (!kept.VAPID_PRIVATE_KEY && !kept.VAPID_PUBLIC_KEY) {
    ({ publicKey: kept.VAPID_PUBLIC_KEY, privateKey: kept.VAPID_PRIVATE_KEY } = generateVapidKeys());
  }
  const vapid = { publicKey: kept.VAPID_PUBLIC_KEY ?? '', privateKey: kept.VAPID_PRIVATE_KEY ?? '' };
  if (!isVapidKeys(vapid)) {
    throw new UserError(
      `The VAPID keys in ${printable(join(folder?.path ?? '', SECRETS_FILE))} are not a pair. Restore them, or delete both lines and subscribe each browser again.`,
    );
  }
  if (JSON.stringify(kept) !== before) {
    folder?.write(
      SECRETS_FILE,
      Object.entries(kept)
        .map(([name, value]) => `${name}='${value}'\n`)
        .join(''),
    );
  }

  return {
    meta: { appSecrets, verifyToken, appId: given.appId, tokenKey },
    api: { apiKey, vapidPublicKey: vapid.publicKey },
    push: {
      vapid,
      vapidSubject: PLACEHOLDER_SUBJECT,
      fcm: readFcmCredentials(env),
      apns: readApnsCredentials(env),
      expoAccessToken: readExpoAccessToken(env),
    },
  };
}
