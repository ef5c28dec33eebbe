import { randomBytes, randomUUID } from 'node:crypto';
import type { Socket } from 'node:net';
import { gunzipSync } from 'node:zlib';
import * as z from 'zod';
import { asObject, type JsonObject, parseJson } from '../../shared/json.ts';
import type { Clock } from '../../shared/messaging/clock.ts';
import { devicesByToken, type ReceivedPush, readMembers, SimulatedDevice } from './device.ts';
import { type Served, type ServiceReply, type ServiceRequest, serveHttp1 } from './service.ts';

export interface ExpoService extends Served<Socket> {
  /** The device with this token, by default a new one. */
  device(token?: string): SimulatedDevice;
  /** The project of each token that is not the usual one's. */
  projects: Map<string, string>;
  /** How many pushes each accepted request held. */
  requests: number[];
}

export interface ExpoServiceOptions {
  /** Makes it a project with enhanced security, which demands this token. */
  accessToken?: string;
  onDevice?(device: SimulatedDevice): void;
}

/** A receipt is there once Apple or Google has answered, and for a day. */
const RECEIPT_FROM_MS = 5000;
const RECEIPT_UNTIL_MS = 86_400_000;
const TOKEN = /^(Expo(nent)?PushToken\[.*\]|[a-zA-Z\d]{8}(-[a-zA-Z\d]{4}){3}-[a-zA-Z\d]{12})$/;

const text = z.string().optional();
/** The members that Expo's guide and SDK name. */
const messageSchema = z.strictObject({
  to: z.union([z.string(), z.array(z.string())]),
  data: z.record(z.string(), z.unknown()).optional(),
  title: text,
  subtitle: text,
  body: text,
  sound: z.union([z.string(), z.looseObject({})]).nullish(),
  ttl: z.number().min(0).optional(),
  expiration: z.number().optional(),
  priority: z.enum(['default', 'normal', 'high']).optional(),
  interruptionLevel: z.enum(['active', 'critical', 'passive', 'time-sensitive']).optional(),
  badge: z.number().min(0).optional(),
  channelId: text,
  icon: text,
  richContent: z.looseObject({}).optional(),
  categoryId: text,
  mutableContent: z.boolean().optional(),
  collapseId: text,
  tag: text,
  threadId: text,
  targetContentId: text,
  relevanceScore: z.number().optional(),
  filterCriteria: text,
  contentAvailable: z.boolean().optional(),
  _contentAvailable: z.boolean().optional(),
});
type ExpoMessage = Omit<z.output<typeof messageSchema>, 'to'> & { to: string };

const requestError = (status: number, code: string, details?: unknown): ServiceReply => ({
  status,
  json: { errors: [{ code, message: `The request was refused with ${code}.`, details }] },
});

/** Expo quotes the token in these, so a sender has to keep them out of its logs. */
const failure = (error: string, token: string): JsonObject => ({
  status: 'error',
  message: `The push to "${token}" failed with ${error}`,
  details: { error, expoPushToken: token },
});

/** A refusal of one push, in its ticket or only in its receipt. Any other reply refuses the whole request. */
export const refuseIn = (where: 'ticket' | 'receipt', error: string): ServiceReply => ({
  status: 200,
  json: { where, error },
});

const REFUSALS = {
  gone: refuseIn('ticket', 'DeviceNotRegistered'),
  throttled: requestError(429, 'TOO_MANY_REQUESTS'),
  unavailable: requestError(503, 'INTERNAL_SERVER_ERROR'),
  rejected: refuseIn('ticket', 'MessageTooBig'),
  misconfigured: refuseIn('ticket', 'InvalidCredentials'),
};

/** Expo's push service, with its tickets, its receipts and its limits. */
export async function startExpo(
  clock: Clock,
  { accessToken, onDevice }: ExpoServiceOptions = {},
): Promise<ExpoService> {
  const known = devicesByToken((token) => new SimulatedDevice({ channel: 'expo', token }, REFUSALS), onDevice);
  const device = (token = `ExponentPushToken[${randomBytes(16).toString('base64url')}]`): SimulatedDevice =>
    known(token);
  const projects = new Map<string, string>();
  const requests: number[] = [];
  const receipts = new Map<string, { at: number; receipt: JsonObject }>();
  let lastSecond: number[] = [];

  function ticketFor({ to, ...message }: ExpoMessage): JsonObject {
    if (!TOKEN.test(to)) return failure('DeviceNotRegistered', to);
    const { title, body, data } = message;
    const reply =
      Buffer.byteLength(JSON.stringify({ title, body, data })) > 4096
        ? refuseIn('receipt', 'MessageTooBig')
        : device(to).receive(asShown(message, clock.now()), { status: 200 });
    const { where, error } = asObject(reply.json);
    if (where === 'ticket') return failure(String(error), to);
    const id = randomUUID();
    receipts.set(id, { at: clock.now(), receipt: where ? failure(String(error), to) : { status: 'ok' } });
    return { status: 'ok', id };
  }

  function send(json: unknown): ServiceReply {
    const { data: given } = z.array(messageSchema).min(1).safeParse([json].flat());
    if (!given) return requestError(400, 'VALIDATION_ERROR');
    const messages = given.flatMap((message) => [message.to].flat().map((to) => ({ ...message, to })));
    if (messages.length > 100) return requestError(400, 'PUSH_TOO_MANY_NOTIFICATIONS');
    const byProject = Object.groupBy(
      messages.map(({ to }) => to),
      (to) => projects.get(to) ?? '@simulated/app',
    );
    if (Object.keys(byProject).length > 1) return requestError(400, 'PUSH_TOO_MANY_EXPERIENCE_IDS', byProject);
    lastSecond = lastSecond.filter((at) => at > clock.now() - 1000);
    if (lastSecond.length + messages.length > 600) return REFUSALS.throttled;
    const refuser = messages.find(({ to }) => TOKEN.test(to) && (device(to).nextRefusal?.status ?? 200) !== 200);
    if (refuser) return device(refuser.to).receive(asShown(refuser, clock.now()), { status: 200 });
    lastSecond.push(...messages.map(() => clock.now()));
    requests.push(messages.length);
    const tickets = messages.map(ticketFor);
    return { status: 200, json: { data: typeof asObject(json).to === 'string' ? tickets[0] : tickets } };
  }

  function getReceipts(json: unknown): ServiceReply {
    const { data: ids } = z.array(z.string()).safeParse(asObject(json).ids);
    if (!ids) return requestError(400, 'VALIDATION_ERROR');
    if (ids.length > 1000) return requestError(400, 'PUSH_TOO_MANY_RECEIPTS');
    for (const [id, { at }] of receipts) if (at + RECEIPT_UNTIL_MS <= clock.now()) receipts.delete(id);
    const ready = ids.flatMap((id) => {
      const kept = receipts.get(id);
      return kept && kept.at + RECEIPT_FROM_MS <= clock.now() ? [[id, kept.receipt]] : [];
    });
    return { status: 200, json: { data: Object.fromEntries(ready) } };
  }

  function answer({ method, path, headers, body }: Omit<ServiceRequest, 'session'>): ServiceReply {
    const route = { '/--/api/v2/push/send': send, '/--/api/v2/push/getReceipts': getReceipts }[path];
    if (method !== 'POST' || !route) return requestError(404, 'NOT_FOUND');
    if (accessToken && headers.authorization !== `Bearer ${accessToken}`) return requestError(401, 'UNAUTHORIZED');
    if (!headers['content-type']?.startsWith('application/json')) return requestError(400, 'VALIDATION_ERROR');
    return route(parseJson((headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body).toString()));
  }

  return { ...(await serveHttp1(answer)), device, projects, requests };
}

function asShown(message: Omit<ExpoMessage, 'to'>, receivedAt: number): ReceivedPush {
  const {
    data = {},
    title,
    body,
    tag,
    badge,
    sound,
    channelId,
    categoryId,
    mutableContent,
    interruptionLevel,
  } = message;
  return {
    ...readMembers(data),
    ...{ title, body, tag, badge, receivedAt },
    sound: sound ?? false,
    android: { channelId },
    apns: { category: categoryId, mutableContent, interruptionLevel },
    priority: message.priority === 'normal' ? 'normal' : 'high',
    ttlSeconds: message.ttl,
  } as ReceivedPush;
}
