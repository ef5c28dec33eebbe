import { createHmac, hash, timingSafeEqual } from 'node:crypto';

type Algorithm = 'sha256' | 'sha1';

/** The value that Meta puts in `X-Hub-Signature-256`, or with `sha1` in `X-Hub-Signature`. */
export function signCallback(body: Uint8Array | string, secret: string, algorithm: Algorithm = 'sha256'): string {
  return `${algorithm}=${createHmac(algorithm, secret).update(body).digest('hex')}`;
}

/** Whether any of the secrets signed these very bytes. An empty secret signs nothing. */
export function isSigned(
  body: Uint8Array,
  header: string,
  secrets: string[],
  algorithm: Algorithm = 'sha256',
): boolean {
  return secrets.some((secret) => secret && matchesSecret(header.toLowerCase(), signCallback(body, secret, algorithm)));
}

/** Compares in constant time, whatever the lengths. A missing or empty secret matches nothing. */
export function matchesSecret(given: string | undefined, secret: string | undefined): boolean {
  if (!given || !secret) return false;
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', secret, 'buffer'));
}
