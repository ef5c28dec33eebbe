import { asArray, asObject, parseJson } from '../json.ts';
import type { Clock } from '../messaging/clock.ts';
import type { FcmCredentials } from '../settings/push-credentials.ts';
import { apnsHeaders, apsOf } from './apns.ts';
import { type Channel, type FcmRegistration, type Outcome, type Push, perPush, secondsToLive } from './channel.ts';
import { createGoogleAuth, LEAST_WAIT_SECONDS } from './google-auth.ts';
import { Connections } from './http/connections.ts';
import { codeWord, type Reply, retryAfterSeconds } from './http/reply.ts';
import { fitPayload } from './payload.ts';

export interface FcmOptions {
  credentials: FcmCredentials;
  origin?: string;
  /** FCM checks each message, and delivers none. */
  validateOnly?: boolean;
  clock: Clock;
}

export const FCM_ERROR_TYPE = 'type.googleapis.com/google.firebase.fcm.v1.FcmError';

/** FCM takes 4096 bytes of keys and values. Holding the whole JSON to that leaves room for what it adds for iOS. */
const MAX_PAYLOAD_BYTES = 4000;
const QUOTA_WAIT_SECONDS = 60;

/**
 * FCM's message, without the device's token. Google plans to replace the `android` block, and only this function would
 * then change.
 */
export function buildMessage(push: Push, now: number): string {
  const { batchId: tag, link, unread, priority, sound, android: { channelId, dataOnly } = {} } = push;
  const ttl = secondsToLive(push, now);
  // Android knows a sound by its resource name, which has no extension.
  const androidSound = sound ? sound.replace(/\.\w+$/, '') : undefined;
  return fitPayload(push, MAX_PAYLOAD_BYTES, ({ text, members }) => {
    const data = {
      ...members,
      count: String(members.count),
      unread: unread?.toString(),
      latest: JSON.stringify(members.latest),
    };
    // Without a `notification`, an iPhone and a browser show something only if their own blocks have the text.
    const ownText = dataOnly ? text : undefined;
    return {
      data: dataOnly ? { ...data, ...text, tag, channelId, sound: androidSound } : data,
      notification: dataOnly ? undefined : text,
      android: {
        ttl: `${ttl}s`,
        priority: priority.toUpperCase(),
        notification: dataOnly
          ? undefined
          : { tag, channel_id: channelId, sound: androidSound, notification_count: unread },
      },
      apns: { headers: apnsHeaders(push), payload: { aps: apsOf(push, ownText) } },
      webpush: {
        headers: { TTL: String(ttl), Urgency: priority },
        notification: { ...ownText, tag, silent: sound === false || undefined },
        // FCM takes no other kind of link here.
        fcm_options: link?.startsWith('https://') ? { link } : undefined,
      },
    };
  });
}

/** Firebase Cloud Messaging, by its HTTP v1 API. */
export function createFcm({
  credentials,
  origin = 'https://fcm.googleapis.com',
  validateOnly,
  clock,
}: FcmOptions): Channel<FcmRegistration> {
  const connections = new Connections(clock);
  const auth = createGoogleAuth(credentials, connections, clock);
  const path = `/v1/projects/${encodeURIComponent(credentials.projectId)}/messages:send`;
  const start = validateOnly ? '{"validate_only":true,' : '{';
  const membersOf = perPush((push) => buildMessage(push, clock.now()).slice(1));

  return {
    async send({ token, fid }, push, deadline) {
      const target = token === undefined ? `"fid":${JSON.stringify(fid)}` : `"token":${JSON.stringify(token)}`;
      const body = `${start}"message":{${target},${membersOf(push)}}`;
      for (let grant = await auth.grant(deadline), renewed = false; ; renewed = true) {
        if ('outcome' in grant) return grant.outcome;
        const headers = { authorization: grant.authorization, 'content-type': 'application/json' };
        const reply = await connections.post(origin, { path, headers, body, deadline });
        if ('failure' in reply) return { status: 'retry', reason: reply.failure, afterSeconds: LEAST_WAIT_SECONDS };
        if (reply.status === 200) return { status: 'sent' };
        const error = errorOf(reply);
        if (reply.status !== 401 || error.fcmCode || renewed) return outcomeOf(reply, error, clock.now());
        auth.refused(grant);
        grant = await auth.grant(deadline);
      }
    },
    close: () => connections.close(),
  };
}

interface FcmError {
  fcmCode?: string;
  status?: string;
  blamesToken: boolean;
}

function errorOf(reply: Reply): FcmError {
  const error = asObject(asObject(parseJson(reply.body)).error);
  const details = asArray(error.details).map(asObject);
  const fields = details
    .flatMap(({ fieldViolations }) => asArray(fieldViolations))
    .map((violation) => asObject(violation).field);
  return {
    fcmCode: codeWord(details.find((detail) => detail['@type'] === FCM_ERROR_TYPE)?.errorCode),
    status: codeWord(error.status),
    // The field that is named as invalid is the surer sign, but Google does not always name one, so the message is read
    // too.
    blamesToken:
      fields.includes('message.token') ||
      fields.includes('message.fid') ||
      /registration token/i.test(String(error.message)),
  };
}

function outcomeOf(reply: Reply, { fcmCode, status: word, blamesToken }: FcmError, now: number): Outcome {
  const { status } = reply;
  const reason = `FCM answered ${status} ${fcmCode ?? word ?? ''}`.trim();
  if (fcmCode === 'UNREGISTERED') return { status: 'gone', reason };
  if (status === 400 && blamesToken)
    return { status: 'gone', reason: `${reason}: the token is not valid`, suspect: true };
  if (status === 429 || status === 408 || status >= 500) {
    const asked = retryAfterSeconds(reply, now) ?? (status === 429 ? QUOTA_WAIT_SECONDS : 0);
    return { status: 'retry', reason, afterSeconds: Math.max(asked, LEAST_WAIT_SECONDS) };
  }
  // A bare 404 is a wrong project or URL, and a key of another project gives SENDER_ID_MISMATCH for every device.
  const ours = status === 401 || status === 403 || status === 404 || fcmCode?.endsWith('_AUTH_ERROR');
  return { status: ours ? 'misconfigured' : 'rejected', reason };
}
