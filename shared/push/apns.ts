import { createPrivateKey } from 'node:crypto';
import { MAX_TOPIC_LENGTH } from '../callbacks/change.ts';
import { asObject, parseJson } from '../json.ts';
import type { Clock } from '../messaging/clock.ts';
import type { ApnsCredentials } from '../settings/push-credentials.ts';
import { type ApnsRegistration, type Channel, type Outcome, type Push, perPush } from './channel.ts';
import { Connections } from './http/connections.ts';
import { codeWord, type Reply, retryAfterSeconds } from './http/reply.ts';
import { signJwt } from './jwt.ts';
import { type Content, cutToBytes, fitPayload } from './payload.ts';

export interface ApnsOptions {
  credentials: ApnsCredentials;
  /** Replaces both of Apple's origins, production and sandbox. */
  origin?: string;
  clock: Clock;
}

const APNS_ORIGINS = { production: 'https://api.push.apple.com', sandbox: 'https://api.sandbox.push.apple.com' };

const MAX_PAYLOAD_BYTES = 4096;
/** Apple wants a token renewed between 20 and 60 minutes of age. */
const RENEW_MS = 45 * 60_000;
const REPLACE_EVERY_MS = 60_000;
/** Apple's stated wait after a 5xx. */
const OUTAGE_WAIT_SECONDS = 900;
const BUSY_WAIT_SECONDS = 60;
const NEW_CONNECTION = new Set<unknown>(['IdleTimeout', 'UnrelatedKeyIdInToken', 'TooManyProviderTokenUpdates']);
const WRONG_TOPIC = new Set<unknown>(['DeviceTokenNotForTopic', 'BadTopic', 'MissingTopic', 'TopicDisallowed']);

/**
 * A provider token, with the connections that use it. A new token gets new connections, because Apple refuses a
 * connection whose token changes too often.
 */
interface Login {
  headersOf(push: Push): Record<string, string>;
  mintedAt: number;
  connections: Connections;
}

/** The headers that depend on the push alone. FCM passes the same ones on. */
export function apnsHeaders({ batchId, priority, expiresAt }: Push): Record<string, string> {
  return {
    'apns-push-type': 'alert',
    'apns-priority': priority === 'high' ? '10' : '5',
    'apns-expiration': String(Math.ceil(expiresAt / 1000)),
    'apns-collapse-id': batchId,
  };
}

/**
 * The `aps` member of a payload, which iOS itself reads. FCM passes the same on, and adds the text if `alert` is left
 * out.
 */
export function apsOf({ topic, unread, sound = 'default', apns = {} }: Push, alert?: Content['text']): object {
  return {
    alert,
    badge: unread,
    sound: sound || undefined,
    'thread-id': cutToBytes(topic, MAX_TOPIC_LENGTH),
    category: apns.category,
    'mutable-content': apns.mutableContent ? 1 : undefined,
    'interruption-level': apns.interruptionLevel,
  };
}

const bodyOf = perPush((push) =>
  Buffer.from(fitPayload(push, MAX_PAYLOAD_BYTES, ({ text, members }) => ({ aps: apsOf(push, text), ...members }))),
);

/** The Apple Push Notification service, with a signing key. */
export function createApns({ credentials, origin: standIn, clock }: ApnsOptions): Channel<ApnsRegistration> {
  const { keyId, teamId, bundleId } = credentials;
  const key = createPrivateKey(credentials.privateKey);
  let current: Login | undefined;
  let replacedAt = Number.NEGATIVE_INFINITY;

  function logOut(): void {
    current?.connections.close();
    current = undefined;
  }

  /**
   * Gives the current token, or a new one if that is too old. Its age is checked on use, since Lambda's timers stand
   * still between invocations.
   */
  function logIn(): Login {
    const now = clock.now();
    if (current && now - current.mintedAt >= RENEW_MS) logOut();
    if (current) return current;
    const authorization = `bearer ${signJwt({ kid: keyId }, { iss: teamId, iat: Math.floor(now / 1000) }, key)}`;
    current = {
      headersOf: perPush((push) => ({ ...apnsHeaders(push), 'apns-topic': bundleId, authorization })),
      mintedAt: now,
      connections: new Connections(clock),
    };
    return current;
  }

  return {
    async send({ token, environment }, push, deadline) {
      const origin = standIn ?? APNS_ORIGINS[environment];
      for (let renewed = false; ; renewed = true) {
        const login = logIn();
        const reply = await login.connections.post(origin, {
          path: `/3/device/${token}`,
          headers: login.headersOf(push),
          body: bodyOf(push),
          deadline,
        });
        if ('failure' in reply) return { status: 'retry', reason: reply.failure, afterSeconds: 0 };
        if (reply.status === 200) return { status: 'sent' };
        const { reason, timestamp } = asObject(parseJson(reply.body));
        if (NEW_CONNECTION.has(reason)) login.connections.reset(origin);
        if (reason !== 'ExpiredProviderToken' || renewed)
          return outcomeOf(reply, codeWord(reason), timestamp, clock.now());
        if (login === current && clock.now() >= replacedAt + REPLACE_EVERY_MS) {
          replacedAt = clock.now();
          logOut();
        }
      }
    },
    close: logOut,
  };
}

function outcomeOf(reply: Reply, code: string | undefined, timestamp: unknown, now: number): Outcome {
  const { status } = reply;
  const reason = `APNs answered ${status} ${code ?? ''}`.trim();
  const wait = (seconds: number): number => retryAfterSeconds(reply, now) ?? seconds;
  if (status === 410) return { status: 'gone', reason, since: typeof timestamp === 'number' ? timestamp : undefined };
  if (code === 'BadDeviceToken') return { status: 'gone', reason: `${reason}: check its "environment"`, suspect: true };
  if (code === 'TooManyProviderTokenUpdates')
    return { status: 'retry', reason, afterSeconds: wait(BUSY_WAIT_SECONDS), alarm: true };
  if (NEW_CONNECTION.has(code)) return { status: 'retry', reason, afterSeconds: 0 };
  if (status === 429) return { status: 'retry', reason, afterSeconds: wait(BUSY_WAIT_SECONDS) };
  if (status >= 500) return { status: 'retry', reason, afterSeconds: wait(OUTAGE_WAIT_SECONDS) };
  return { status: status === 403 || WRONG_TOPIC.has(code) ? 'misconfigured' : 'rejected', reason };
}
