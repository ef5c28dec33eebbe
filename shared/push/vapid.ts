import { createECDH, createPrivateKey, generateKeyPairSync, type JsonWebKey } from 'node:crypto';
import type { Clock } from '../messaging/clock.ts';
import { signJwt } from './jwt.ts';

/** A P-256 key pair in base64url, as browsers and other Web Push libraries write it. */
export interface VapidKeys {
  publicKey: string;
  privateKey: string;
}

/** The contact of an installation that has no public address. */
export const PLACEHOLDER_SUBJECT = 'mailto:graphpush@example.com';

const TOKEN_SECONDS = 12 * 3600;
const RENEW_MS = 11 * 3600 * 1000;
const MAX_ORIGINS = 1000;

export function generateVapidKeys(): VapidKeys {
  const {
    d = '',
    x = '',
    y = '',
  } = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ format: 'jwk' });
  const point = Buffer.concat([Buffer.from([4]), Buffer.from(x, 'base64url'), Buffer.from(y, 'base64url')]);
  return { publicKey: point.toString('base64url'), privateKey: d };
}

export function isVapidKeys({ publicKey, privateKey }: VapidKeys): boolean {
  try {
    const pair = createECDH('prime256v1');
    pair.setPrivateKey(privateKey, 'base64url');
    return pair.getPublicKey('base64url') === publicKey;
  } catch {
    return false;
  }
}

export function publicJwk(publicKey: string): JsonWebKey {
  const point = Buffer.from(publicKey, 'base64url');
  return { kty: 'EC', crv: 'P-256', x: point.toString('base64url', 1, 33), y: point.toString('base64url', 33) };
}

/** Gives the `Authorization` header of RFC 8292 for an origin. A token is reused until it is 11 hours old. */
export function createVapid(keys: VapidKeys, subject: string, clock: Clock): (origin: string) => string {
  const key = createPrivateKey({ format: 'jwk', key: { ...publicJwk(keys.publicKey), d: keys.privateKey } });
  const tokens = new Map<string, { header: string; renewAt: number }>();

  return (origin) => {
    const now = clock.now();
    const cached = tokens.get(origin);
    if (cached && now < cached.renewAt) return cached.header;
    const token = signJwt(
      { typ: 'JWT' },
      { aud: origin, sub: subject, exp: Math.floor(now / 1000) + TOKEN_SECONDS },
      key,
    );
    const header = `vapid t=${token}, k=${keys.publicKey}`;
    if (tokens.size >= MAX_ORIGINS) tokens.clear();
    tokens.set(origin, { header, renewAt: now + RENEW_MS });
    return header;
  };
}
