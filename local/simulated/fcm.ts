import { generateKeyPair, randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import { asObject, asText, type JsonObject, parseJson } from '../../shared/json.ts';
import type { Clock } from '../../shared/messaging/clock.ts';
import { FCM_ERROR_TYPE } from '../../shared/push/fcm.ts';
import { FCM_SCOPE } from '../../shared/push/google-auth.ts';
import type { FcmCredentials } from '../../shared/settings/push-credentials.ts';
import { devicesByToken, type ReceivedPush, readAps, readMembers, SimulatedDevice } from './device.ts';
import { type Served, type ServiceReply, type ServiceRequest, serve, verifyJwt } from './service.ts';

export interface FcmService extends Served {
  credentials: FcmCredentials;
  /** The device with this token, by default a new one. */
  device(token?: string): SimulatedDevice;
}

const PROJECT = 'simulated';
const TOKEN_SECONDS = 3600;
const RESERVED_KEY = /^(from|message_type)$|^(google|gcm)/;

export function fcmError(code: number, status: string, errorCode?: string, message = status): ServiceReply {
  const details = errorCode ? [{ '@type': FCM_ERROR_TYPE, errorCode }] : [];
  return { status: code, json: { error: { code, status, message, details } } };
}

const invalid = (message: string): ServiceReply => fcmError(400, 'INVALID_ARGUMENT', 'INVALID_ARGUMENT', message);

const REFUSALS = {
  gone: fcmError(404, 'NOT_FOUND', 'UNREGISTERED'),
  throttled: { ...fcmError(429, 'RESOURCE_EXHAUSTED', 'QUOTA_EXCEEDED'), headers: { 'retry-after': '60' } },
  unavailable: fcmError(503, 'UNAVAILABLE', 'UNAVAILABLE'),
  rejected: invalid('Message is too big'),
  misconfigured: fcmError(403, 'PERMISSION_DENIED', 'SENDER_ID_MISMATCH'),
};

/** FCM's HTTP v1 API and Google's token endpoint, with a service account of their own. */
export async function startFcm(clock: Clock, onDevice?: (device: SimulatedDevice) => void): Promise<FcmService> {
  const { publicKey, privateKey } = await promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
  const device = devicesByToken((token) => new SimulatedDevice({ channel: 'fcm', token }, REFUSALS), onDevice);
  const grants = new Map<unknown, number>();

  function signIn(form: URLSearchParams): ServiceReply {
    const { iss, aud, scope, exp } = verifyJwt(form.get('assertion') ?? '', publicKey) ?? {};
    const named = iss === credentials.clientEmail && aud === credentials.tokenUri && scope === FCM_SCOPE;
    if (!named || !(Number(exp) * 1000 > clock.now()) || !form.get('grant_type')?.endsWith(':jwt-bearer')) {
      return { status: 400, json: { error: 'invalid_grant' } };
    }
    const token = randomBytes(16).toString('hex');
    grants.set(`Bearer ${token}`, clock.now() + TOKEN_SECONDS * 1000);
    return { status: 200, json: { access_token: token, token_type: 'Bearer', expires_in: TOKEN_SECONDS } };
  }

  function answer({ method, path, headers, body }: ServiceRequest): ServiceReply {
    if (method === 'POST' && path === '/token') return signIn(new URLSearchParams(body.toString()));
    if (method !== 'POST' || path !== `/v1/projects/${PROJECT}/messages:send`) return fcmError(404, 'NOT_FOUND');
    if ((grants.get(headers.authorization) ?? 0) <= clock.now()) return fcmError(401, 'UNAUTHENTICATED');
    const { message, validate_only: dryRun } = asObject(parseJson(body.toString()));
    const { token, fid } = asObject(message);
    const accepted = { status: 200, json: { name: `projects/${PROJECT}/messages/1` } };
    const target = asText(token ?? fid);
    if (!target || (token && fid)) return invalid('Recipient of the message is not set');
    return (
      faultOf(asObject(message)) ??
      (dryRun ? accepted : device(target).receive(toPush(asObject(message), clock.now()), accepted))
    );
  }

  const served = await serve(answer);
  const credentials = {
    projectId: PROJECT,
    clientEmail: `sender@${PROJECT}.example`,
    privateKey: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
    tokenUri: `${served.origin}/token`,
  };
  return { ...served, credentials, device };
}

/** The members that each block of a message may have, from Google's reference. It refuses any other. */
const MEMBERS: Record<string, RegExp> = {
  '': /^(token|fid|data|notification|android|apns|webpush|fcm_options)$/,
  notification: /^(title|body|image)$/,
  android: /^(collapse_key|priority|ttl|restricted_package_name|data|notification|fcm_options|direct_boot_ok)$/,
  'android.notification':
    /^(title|body|icon|color|sound|tag|click_action|channel_id|default_sound|notification_count)$/,
  apns: /^(headers|payload|fcm_options)$/,
  webpush: /^(headers|data|notification|fcm_options)$/,
  'webpush.fcm_options': /^(link|analytics_label)$/,
};

function blockOf(message: JsonObject, path: string): JsonObject {
  return (path ? path.split('.') : []).reduce((block, key) => asObject(block[key]), message);
}

function faultOf(message: JsonObject): ServiceReply | undefined {
  for (const [path, allowed] of Object.entries(MEMBERS)) {
    const unknown = Object.keys(blockOf(message, path)).find((name) => !allowed.test(name));
    if (unknown) return invalid(`Unknown name "${unknown}" at 'message.${path}'`);
  }
  const data = asObject(message.data);
  const notification = asObject(message.notification);
  const entries = Object.entries(data);
  const { ttl = '0s', priority = 'HIGH' } = asObject(message.android);
  const { link = 'https://' } = blockOf(message, 'webpush.fcm_options');
  const { notification_count: badge = 0 } = blockOf(message, 'android.notification');
  if (entries.some(([, value]) => typeof value !== 'string')) return invalid("Invalid value at 'message.data'");
  if (entries.some(([key]) => RESERVED_KEY.test(key))) return invalid('Invalid data payload key');
  if (!/^\d+s$/.test(String(ttl)) || Number.parseInt(String(ttl), 10) > 2_419_200) return invalid('Invalid TTL');
  if (!/^(HIGH|NORMAL)$/i.test(String(priority))) return invalid("Invalid value at 'message.android.priority'");
  if (!Number.isInteger(badge)) return invalid("Invalid value at 'message.android.notification.notification_count'");
  if (!String(link).startsWith('https://')) return invalid("Invalid value at 'message.webpush.fcm_options.link'");
  const forAndroid = [data, notification, blockOf(message, 'android.notification')].flatMap(Object.entries);
  const forApple = JSON.stringify({ ...data, aps: { alert: notification, ...blockOf(message, 'apns.payload.aps') } });
  const tooBig = [forAndroid.flat().join(''), forApple].some((payload) => Buffer.byteLength(payload) > 4096);
  return tooBig ? REFUSALS.rejected : undefined;
}

/** What an Android app gets, with what an iPhone would get as `sound` and `apns`. */
function toPush(message: JsonObject, receivedAt: number): ReceivedPush {
  const { count, unread, latest, channelId, tag, ...data } = asObject(message.data);
  const { ttl, priority } = asObject(message.android);
  const shown = blockOf(message, 'android.notification');
  return {
    ...readMembers(data),
    ...asObject(message.notification),
    ...readAps(blockOf(message, 'apns.payload.aps')),
    count: Number(count),
    unread: unread && Number(unread),
    badge: shown.notification_count,
    latest: latest && JSON.parse(String(latest)),
    tag: shown.tag ?? tag,
    android: { channelId: shown.channel_id ?? channelId, dataOnly: message.notification === undefined || undefined },
    priority: String(priority).toLowerCase(),
    ttlSeconds: Number.parseInt(String(ttl), 10),
    receivedAt,
  } as ReceivedPush;
}
