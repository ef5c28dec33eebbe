import { createDecipheriv, createECDH, createPublicKey, type ECDH, randomBytes, randomUUID } from 'node:crypto';
import type { Clock } from '../../shared/messaging/clock.ts';
import { deriveKeys } from '../../shared/push/encryption.ts';
import { publicJwk } from '../../shared/push/vapid.ts';
import { type ReceivedPush, readMembers, SimulatedDevice } from './device.ts';
import { refuse, type Served, type ServiceReply, type ServiceRequest, serve, verifyJwt } from './service.ts';

export interface BrowserKeys {
  pair: ECDH;
  auth: Buffer;
}

export interface WebPushService extends Served {
  /** A browser that has subscribed with this VAPID key. */
  addDevice(vapidPublicKey: string): SimulatedDevice;
}

const REFUSALS = {
  gone: refuse(410, 'Unregistered'),
  throttled: { ...refuse(429, 'TooManyRequests'), headers: { 'retry-after': '60' } },
  unavailable: refuse(503, 'ServiceUnavailable'),
  rejected: refuse(413, 'PayloadTooLarge'),
  misconfigured: refuse(403, 'BadJwtToken'),
};

/** A Web Push service with its browsers. It is as strict as Apple's and Edge's. */
export async function startWebPush(clock: Clock): Promise<WebPushService> {
  const browsers = new Map<string, BrowserKeys & { device: SimulatedDevice; vapidPublicKey: string }>();

  function checkVapid(vapidPublicKey: string, authorization = ''): ServiceReply | undefined {
    const [, token, key] = /^vapid t=([^,]+), ?k=(.+)$/.exec(authorization) ?? [];
    if (!token) return refuse(401, 'BadAuthorizationHeader');
    if (key !== vapidPublicKey) return refuse(400, 'VapidPkHashMismatch');
    const { aud, sub, exp } = verifyJwt(token, createPublicKey({ format: 'jwk', key: publicJwk(key) })) ?? {};
    const life = Number(exp) - clock.now() / 1000;
    const valid = aud === served.origin && /^(mailto|https):\S+$/.test(String(sub)) && life > 0 && life <= 86_400;
    return valid ? undefined : refuse(403, 'BadJwtToken');
  }

  function answer({ method, path, headers, body }: ServiceRequest): ServiceReply {
    const browser = browsers.get(path);
    if (!browser) return refuse(404, 'BadPath');
    if (method !== 'POST') return refuse(405, 'MethodNotAllowed');
    if (headers['content-length'] === undefined) return refuse(411, 'LengthRequired');
    const refusal = checkVapid(browser.vapidPublicKey, headers.authorization);
    if (refusal) return refusal;
    const { ttl, topic = '', urgency = 'normal' } = headers as Record<string, string | undefined>;
    if (!/^[1-9]\d*$/.test(ttl ?? '')) return refuse(400, 'BadTtl');
    if (!/^[\w-]{0,32}$/.test(topic) || topic.length % 4 === 1) return refuse(400, 'BadWebPushTopic');
    if (!/^(very-low|low|normal|high)$/.test(urgency)) return refuse(400, 'BadUrgency');
    if (body.length > 4096) return refuse(413, 'PayloadTooLarge');
    if (headers['content-encoding'] !== 'aes128gcm') return refuse(400, 'BadWebPushRequest');
    const push = {
      ...readMembers(JSON.parse(decrypt(body, browser).toString())),
      priority: urgency,
      ttlSeconds: Number(ttl),
      receivedAt: clock.now(),
    };
    return browser.device.receive(push as ReceivedPush, { status: 201 });
  }

  const served = await serve(answer);
  return {
    ...served,
    addDevice(vapidPublicKey) {
      const path = `/push/${randomUUID()}`;
      const pair = createECDH('prime256v1');
      const auth = randomBytes(16);
      const keys = { p256dh: pair.generateKeys('base64url'), auth: auth.toString('base64url') };
      const device = new SimulatedDevice(
        {
          channel: 'webpush',
          subscription: { endpoint: served.origin + path, keys },
        },
        REFUSALS,
      );
      browsers.set(path, { device, pair, auth, vapidPublicKey });
      return device;
    },
  };
}

/** The browser's side of RFC 8291. */
export function decrypt(body: Buffer, { pair, auth }: BrowserKeys): Buffer {
  const recordStart = 21 + body.readUInt8(20);
  const salt = body.subarray(0, 16);
  const senderKey = body.subarray(21, recordStart);
  const { key, nonce } = deriveKeys(
    pair.computeSecret(senderKey),
    { publicKey: pair.getPublicKey(), auth },
    senderKey,
    salt,
  );
  const decipher = createDecipheriv('aes-128-gcm', key, nonce).setAuthTag(body.subarray(-16));
  const padded = Buffer.concat([decipher.update(body.subarray(recordStart, -16)), decipher.final()]);
  return padded.subarray(0, padded.lastIndexOf(2));
}
