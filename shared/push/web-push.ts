import { asObject, asText, parseJson } from '../json.ts';
import type { Clock } from '../messaging/clock.ts';
import { type Channel, type Outcome, perPush, secondsToLive, type WebPushRegistration } from './channel.ts';
import { encryptWithOthers } from './encryption.ts';
import { allowedEndpoint } from './endpoints.ts';
import { Connections } from './http/connections.ts';
import { codeWord, type Reply, retryAfterSeconds } from './http/reply.ts';
import { fitPayload } from './payload.ts';
import { createVapid, type VapidKeys } from './vapid.ts';

export interface WebPushOptions {
  keys: VapidKeys;
  subject: string;
  extraOrigins: string[];
  clock: Clock;
}

/** The RFC allows 3993 bytes, but Firefox on Android has refused less than that. */
const MAX_PAYLOAD_BYTES = 2400;

/** What a browser decrypts. A stream's frame has the same members. */
export const payloadOf = perPush((push) => {
  const options = { tag: push.batchId, silent: push.sound === false || undefined };
  return Buffer.from(fitPayload(push, MAX_PAYLOAD_BYTES, ({ text, members }) => ({ ...members, ...text, ...options })));
});

export function createWebPush({ keys, subject, extraOrigins, clock }: WebPushOptions): Channel<WebPushRegistration> {
  const authorize = createVapid(keys, subject, clock);
  const connections = new Connections(clock);

  return {
    async send({ subscription }, push, deadline) {
      const url = allowedEndpoint(subscription.endpoint, extraOrigins);
      if (!url) return { status: 'rejected', reason: 'Its endpoint is no longer on the allow-list' };
      const { origin, pathname, search } = url;
      const { p256dh, auth } = subscription.keys;
      const receiver = { publicKey: Buffer.from(p256dh, 'base64url'), auth: Buffer.from(auth, 'base64url') };
      const body = await encryptWithOthers(payloadOf(push), receiver);
      const reply = await connections.post(origin, {
        path: pathname + search,
        // No `Topic`: Chrome would keep only four such pushes for an offline phone, and throttle them.
        headers: {
          authorization: authorize(origin),
          'content-encoding': 'aes128gcm',
          'content-type': 'application/octet-stream',
          ttl: String(secondsToLive(push, clock.now())),
          urgency: push.priority,
        },
        body,
        deadline,
      });
      return 'failure' in reply
        ? { status: 'retry', reason: reply.failure, afterSeconds: 0 }
        : outcomeOf(reply, clock.now());
    },
    close: () => connections.close(),
  };
}

function outcomeOf(reply: Reply, now: number): Outcome {
  const { status } = reply;
  if (status >= 200 && status < 300) return { status: 'sent' };
  const json = asObject(parseJson(reply.body));
  const detail = codeWord(json.reason) ?? (typeof json.errno === 'number' ? `errno ${asText(json.errno)}` : undefined);
  const reason = `The push service answered ${status}${detail ? ` ${detail}` : ''}`;
  if (status === 404 || status === 410) return { status: 'gone', reason };
  // Edge's service throttles with 406.
  if (status === 406 || status === 408 || status === 429 || status >= 500) {
    return { status: 'retry', reason, afterSeconds: retryAfterSeconds(reply, now) ?? 0 };
  }
  if (status === 401 || status === 403 || detail === 'VapidPkHashMismatch') return { status: 'misconfigured', reason };
  return { status: 'rejected', reason: status < 400 ? `${reason}, and redirects are not followed` : reason };
}
