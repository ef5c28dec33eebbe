import { createHmac, createSecretKey, hash, type KeyObject } from 'node:crypto';
import type { AwsOptions } from '../client.ts';

/** A POST to DynamoDB that is to be signed. It has no query, and its headers' names are in lower case. */
export interface Unsigned {
  path: string;
  headers: Record<string, string>;
  body: string;
}

export interface Identity {
  region: string;
  credentials: NonNullable<AwsOptions['credentials']>;
}

const ALGORITHM = 'AWS4-HMAC-SHA256';

/** Gives a function that returns a request's headers with AWS's Signature Version 4. It keeps the day's key. */
export function createSigner(): (request: Unsigned, identity: Identity, now: number) => Record<string, string> {
  let kept: { secret: string; scope: string; key: KeyObject } | undefined;

  function keyFor(secret: string, scope: string): KeyObject {
    if (kept?.secret !== secret || kept.scope !== scope) {
      let key = Buffer.from(`AWS4${secret}`);
      for (const step of scope.split('/')) key = createHmac('sha256', key).update(step).digest();
      kept = { secret, scope, key: createSecretKey(key) };
    }
    return kept.key;
  }

  return ({ path, headers, body }, { region, credentials }, now) => {
    const { accessKeyId, secretAccessKey, sessionToken } = credentials;
    const time = new Date(now).toISOString().replace(/[-:]|\.\d+/g, '');
    const scope = `${time.slice(0, 8)}/${region}/dynamodb/aws4_request`;
    const signed: Record<string, string> = { ...headers, 'x-amz-date': time };
    if (sessionToken) signed['x-amz-security-token'] = sessionToken;
    const names = Object.keys(signed).sort();
    const lines = names.map((name) => `${name}:${signed[name]}\n`).join('');
    const canonical = ['POST', path, '', lines, names.join(';'), hash('sha256', body)].join('\n');
    const signature = createHmac('sha256', keyFor(secretAccessKey, scope))
      .update([ALGORITHM, time, scope, hash('sha256', canonical)].join('\n'))
      .digest('hex');
    signed.authorization = `${ALGORITHM} Credential=${accessKeyId}/${scope}, SignedHeaders=${names.join(';')}, Signature=${signature}`;
    return signed;
  };
}
