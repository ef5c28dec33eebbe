import { createHmac } from 'node:crypto';
import { parseLossless } from '../callbacks/lossless-json.ts';
import { matchesSecret } from '../callbacks/signature.ts';
import { toMilliseconds } from '../callbacks/time.ts';
import { asObject, asText } from '../json.ts';

export type SignedRequest = { userId: string; issuedAt?: number } | { refusal: string };

const signatureOf = (payload: string, secret: string): string =>
  createHmac('sha256', secret).update(payload).digest('base64url');

export function signRequest(claims: object, secret: string): string {
  const payload = Buffer.from(JSON.stringify({ algorithm: 'HMAC-SHA256', ...claims })).toString('base64url');
  return `${signatureOf(payload, secret)}.${payload}`;
}

/** Reads the `signed_request` of a deauthorize or data-deletion callback. Nothing is parsed before it is verified. */
export function readSignedRequest(text: string, secrets: string[], now: number): SignedRequest {
  const [, signature, payload] = /^([\w-]+)=*\.([\w-]+=*)$/.exec(text) ?? [];
  if (!signature || !payload) return { refusal: 'is not a signature and a payload with a dot between' };
  if (!secrets.some((secret) => secret && matchesSecret(signature, signatureOf(payload, secret)))) {
    return { refusal: 'was not signed with the secret of this app' };
  }
  let claims: unknown;
  try {
    claims = parseLossless(Buffer.from(payload, 'base64url').toString()).value;
  } catch {
    return { refusal: 'has a payload that is not JSON' };
  }
  const { algorithm, user_id, issued_at, expires } = asObject(claims);
  const userId = asText(user_id);
  if (asText(algorithm)?.toUpperCase() !== 'HMAC-SHA256')
    return { refusal: 'names another algorithm than HMAC-SHA256' };
  if ((toMilliseconds(expires) ?? now) < now) return { refusal: 'has expired' };
  return userId && /^\w{1,64}$/.test(userId)
    ? { userId, issuedAt: toMilliseconds(issued_at) }
    : { refusal: 'has no user_id' };
}
