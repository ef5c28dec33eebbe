// A user's own back end, which is sent each batch as the Standard Webhooks specification says.

import { createHmac, randomBytes } from 'node:crypto';
import { fingerprint } from '../json.ts';
import type { Clock } from '../messaging/clock.ts';
import { type Channel, type Outcome, perPush, type Signing, type WebhookDestination } from './channel.ts';
import { parseWebUrl } from './endpoints.ts';
import { Connections } from './http/connections.ts';
import { Http1Connection } from './http/http1.ts';
import { mayBePublic, publicLookup } from './http/public-addresses.ts';
import { type Poster, type Reply, retryAfterSeconds } from './http/reply.ts';

export interface WebhookOptions {
  /** The origins that need be neither public nor HTTPS. */
  extraOrigins: string[];
  clock: Clock;
  poster?: Poster;
}

export const MAX_EVENT_BYTES = 256 * 1024;
/** For how long an earlier secret goes on signing after a rotation. */
export const DEFAULT_OVERLAP_SECONDS = 86_400;
export const MAX_OVERLAP_SECONDS = 30 * 86_400;
/** The least that the specification advises. */
const TIMEOUT_MS = 15_000;
const SECRET_PREFIX = 'whsec_';
/** These are tried again, as the 5xx are. Hosts and tunnels give a 404 while a back end is being deployed. */
const PASSING_STATUSES = [404, 408, 409, 425, 429];

export const newSecret = (): string => SECRET_PREFIX + randomBytes(32).toString('base64');

/** Parses a webhook's URL, unless its spelling alone shows that it is not allowed. */
export function allowedWebhook(text: string, extraOrigins: string[]): URL | undefined {
  const url = parseWebUrl(text);
  if (!url) return undefined;
  return extraOrigins.includes(url.origin) || (url.protocol === 'https:' && mayBePublic(url)) ? url : undefined;
}

const bodyOf = perPush(({ event }) => Buffer.from(JSON.stringify(event)));

export function createWebhookChannel({ extraOrigins, clock, poster }: WebhookOptions): Channel<WebhookDestination> {
  const connect = (origin: string): Http1Connection =>
    new Http1Connection(origin, extraOrigins.includes(origin) ? undefined : publicLookup);
  const connections = poster ?? new Connections(clock, { connect, timeoutMs: TIMEOUT_MS });

  return {
    async send({ url: text, deviceId, signing }, push, deadline) {
      const url = allowedWebhook(text, extraOrigins);
      if (!url)
        return { status: 'rejected', reason: 'Its URL is not public HTTPS, and its origin is no longer listed' };
      if (!signing) return { status: 'rejected', reason: 'It has no secret. Register it again.' };
      const body = bodyOf(push);
      const id = `msg_${fingerprint([push.batchId, deviceId])}`;
      const timestamp = String(Math.floor(clock.now() / 1000));
      const signatures = secretsOf(signing, clock.now()).map((secret) => sign(secret, `${id}.${timestamp}.`, body));
      const headers = {
        'content-type': 'application/json',
        'user-agent': 'graphpush',
        'webhook-id': id,
        'webhook-timestamp': timestamp,
        'webhook-signature': signatures.join(' '),
      };
      const reply = await connections.post(url.origin, { path: url.pathname + url.search, headers, body, deadline });
      return 'failure' in reply
        ? { status: 'retry', reason: reply.failure, afterSeconds: 0 }
        : outcomeOf(reply, clock.now());
    },
    close: () => connections.close(),
  };
}

function secretsOf({ secret, earlier }: Signing, now: number): string[] {
  return [secret, ...earlier.flatMap((old) => (old.until > now ? old.secret : []))];
}

function sign(secret: string, start: string, body: Buffer): string {
  const key = Buffer.from(secret.slice(SECRET_PREFIX.length), 'base64');
  return `v1,${createHmac('sha256', key).update(start).update(body).digest('base64')}`;
}

function outcomeOf(reply: Reply, now: number): Outcome {
  const { status } = reply;
  if (status >= 200 && status < 300) return { status: 'sent' };
  const reason = `The back end answered ${status}`;
  if (status === 410) return { status: 'gone', reason };
  if (status >= 500 || PASSING_STATUSES.includes(status))
    return { status: 'retry', reason, afterSeconds: retryAfterSeconds(reply, now) ?? 0 };
  if (status === 401 || status === 403)
    return { status: 'misconfigured', reason: `${reason}. Check the secret that it has.` };
  return { status: 'rejected', reason: status < 400 ? `${reason}, and redirects are not followed` : reason };
}
