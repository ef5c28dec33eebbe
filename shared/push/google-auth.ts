import { createPrivateKey } from 'node:crypto';
import { cached } from '../cache.ts';
import { asObject, parseJson } from '../json.ts';
import type { Clock } from '../messaging/clock.ts';
import type { FcmCredentials } from '../settings/push-credentials.ts';
import type { Outcome } from './channel.ts';
import type { Connections } from './http/connections.ts';
import { codeWord, REQUEST_TIMEOUT_MS } from './http/reply.ts';
import { signJwt } from './jwt.ts';

export const FCM_SCOPE = 'https://www.googleapis.com/auth/firebase.messaging';
/** Google asks for at least this long before any retry. */
export const LEAST_WAIT_SECONDS = 10;

const RENEW_EARLY_SECONDS = 300;
const REPLACE_EVERY_MS = 60_000;

/**
 * The result of signing in at Google: an `Authorization` header, or, if that failed, the outcome to give every push
 * meanwhile.
 */
export type Grant = { authorization: string; seconds: number } | { outcome: Outcome };

export interface GoogleAuth {
  /**
   * Gives the cached token, or gets a new one. Callers share that request, and the first caller's deadline limits it.
   */
  grant(deadline: number): Promise<Grant>;
  /** Drops a token that FCM has refused, but not more than one a minute. */
  refused(grant: Grant): void;
}

/** OAuth for a service account. A token is kept for most of its life, and a failure for a few seconds. */
export function createGoogleAuth(credentials: FcmCredentials, connections: Connections, clock: Clock): GoogleAuth {
  const key = createPrivateKey(credentials.privateKey);
  const url = new URL(credentials.tokenUri);
  let deadline = 0;
  let latest: Grant | undefined;
  let replacedAt = Number.NEGATIVE_INFINITY;

  async function request(): Promise<Grant> {
    const iat = Math.floor(clock.now() / 1000);
    const claims = { iss: credentials.clientEmail, scope: FCM_SCOPE, aud: credentials.tokenUri, iat, exp: iat + 3600 };
    const form = {
      grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer',
      assertion: signJwt({ typ: 'JWT' }, claims, key),
    };
    const reply = await connections.post(url.origin, {
      path: url.pathname,
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: new URLSearchParams(form).toString(),
      deadline: Math.min(deadline, clock.now() + 2 * REQUEST_TIMEOUT_MS),
    });
    const retry = (reason: string): Grant => ({
      outcome: { status: 'retry', reason, afterSeconds: LEAST_WAIT_SECONDS },
    });
    if ('failure' in reply) return retry(`Google's sign-in: ${reply.failure}`);
    const { access_token: token, expires_in: seconds = 3600, error } = asObject(parseJson(reply.body));
    if (reply.status === 200 && typeof token === 'string')
      return { authorization: `Bearer ${token}`, seconds: Number(seconds) };
    const reason = `Google's sign-in answered ${reply.status} ${codeWord(error) ?? ''}`.trim();
    return reply.status === 429 || reply.status >= 500
      ? retry(reason)
      : { outcome: { status: 'misconfigured', reason } };
  }

  const keep = (): (() => Promise<Grant>) =>
    cached(request, {
      clock,
      maxAgeMs: (grant) =>
        1000 *
        ('outcome' in grant ? LEAST_WAIT_SECONDS : Math.max(grant.seconds - RENEW_EARLY_SECONDS, grant.seconds / 2)),
    });
  let current = keep();

  return {
    async grant(by) {
      deadline = by;
      latest = await current();
      return latest;
    },
    refused(grant) {
      if (grant !== latest || clock.now() < replacedAt + REPLACE_EVERY_MS) return;
      replacedAt = clock.now();
      current = keep();
    },
  };
}
