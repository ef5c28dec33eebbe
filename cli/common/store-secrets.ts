import { PutSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { clientConfig } from '../../shared/aws/client.ts';
import { canonicalJson } from '../../shared/json.ts';
import { generateVapidKeys, PLACEHOLDER_SUBJECT } from '../../shared/push/vapid.ts';
import { generateSecret, type Secrets } from '../../shared/settings/secrets.ts';
import { SECRET_GROUPS } from '../../shared/wiring.ts';
import { awsProblem, type DeployedStack } from './stack.ts';

/** What the user hands in. Whatever is left out stays as it is. */
export type Given = Pick<Secrets['meta'], 'appSecrets' | 'appId'> &
  Pick<Secrets['push'], 'fcm' | 'apns' | 'expoAccessToken'> &
  Pick<Secrets['api'], 'apiKey'>;

export async function readAllSecrets({ secrets }: DeployedStack): Promise<Secrets> {
  const [meta, api, push] = await Promise.all([secrets('meta'), secrets('api'), secrets('push')]);
  return { meta, api, push };
}

/** The stored secrets with the given ones on top, and generated ones where there are none. */
export function completeSecrets({ meta, api, push }: Secrets, given: Given, apiUrl: string): Secrets {
  const vapid = push.vapid ?? generateVapidKeys();
  const vapidSubject = push.vapidSubject ?? (apiUrl.startsWith('https:') ? apiUrl : PLACEHOLDER_SUBJECT);
  return {
    meta: {
      ...meta,
      appSecrets: given.appSecrets ?? meta.appSecrets,
      appId: given.appId ?? meta.appId,
      tokenKey: meta.tokenKey || generateSecret(),
      verifyToken: meta.verifyToken || generateSecret(),
    },
    api: { ...api, apiKey: given.apiKey ?? (api.apiKey || generateSecret()), vapidPublicKey: vapid.publicKey },
    push: {
      ...push,
      vapid,
      vapidSubject,
      fcm: given.fcm ?? push.fcm,
      apns: given.apns ?? push.apns,
      expoAccessToken: given.expoAccessToken ?? push.expoAccessToken,
    },
  };
}

/**
 * Writes the groups of secrets that differ. The group with the private Web Push key is written before the one with the
 * public key, so a run that is cut off can be repeated.
 */
export async function storeSecrets(stack: DeployedStack, before: Secrets, after: Secrets): Promise<void> {
  const client = new SecretsManagerClient(clientConfig(stack.aws));
  for (const group of [...SECRET_GROUPS].reverse()) {
    if (canonicalJson(before[group]) === canonicalJson(after[group])) continue;
    const command = new PutSecretValueCommand({
      SecretId: stack.secretArns[group],
      SecretString: JSON.stringify(after[group]),
    });
    await client.send(command).catch((error) => {
      throw awsProblem(`store the ${group} secrets`, error);
    });
  }
}
