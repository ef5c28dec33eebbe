import { type KeyObject, sign } from 'node:crypto';

/** A JWT signed with ES256 for a P-256 key, or RS256 for an RSA key. */
export function signJwt(header: Record<string, string>, claims: Record<string, unknown>, key: KeyObject): string {
  const alg = key.asymmetricKeyType === 'rsa' ? 'RS256' : 'ES256';
  const signed = [{ alg, ...header }, claims]
    .map((json) => Buffer.from(JSON.stringify(json)).toString('base64url'))
    .join('.');
  return `${signed}.${sign('sha256', Buffer.from(signed), { key, dsaEncoding: 'ieee-p1363' }).toString('base64url')}`;
}
