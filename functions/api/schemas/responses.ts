// What the API answers. Times are milliseconds since 1970.
import * as z from 'zod';
import { AREAS } from '../../../shared/callbacks/areas.ts';
import { KINDS, USUAL_KINDS } from '../../../shared/callbacks/change.ts';
import { REF_IDS } from '../../../shared/callbacks/ref.ts';
import { recordOf } from '../../../shared/json.ts';
import { CHANNEL_NAMES } from '../../../shared/push/channel.ts';
import { WEEKDAYS } from '../../../shared/rules/quiet-hours.ts';
import { ruleShape } from './rules.ts';

const text = z.string();
const count = z.int();
const time = z.int();

export const listOf = <T extends z.ZodType>(item: T) => z.object({ data: z.array(item), next: text.nullable() });

export const problem = z.object({
  type: text,
  title: text,
  status: count,
  detail: text,
  errors: z.array(z.object({ field: text, message: text })).optional(),
});

const quietSpan = z.object({ start: text, end: text, days: z.array(z.enum(WEEKDAYS)).optional() });

const schedule = {
  timeZone: text.optional(),
  quietHours: z.union([quietSpan, z.array(quietSpan)]).optional(),
  digest: text.optional(),
};

export const device = z.object({
  id: text,
  channel: z.enum(CHANNEL_NAMES),
  /** A webhook's URL, without its query. */
  url: text.optional(),
  status: z.enum(['active', 'gone']),
  reason: text.optional(),
  registeredAt: time,
  owner: text.optional(),
  /** The id of its owner's subject, if one was made. */
  subject: text.optional(),
  locale: text.optional(),
  ...schedule,
  preview: z.boolean().optional(),
  badge: z.boolean().optional(),
});

/** A webhook's first registration has its `secret`, which nothing shows again. */
export const registered = device.extend({ secret: text.optional(), notices: z.array(text).optional() });

export const rotated = z.object({ secret: text, overlapEndsAt: time });

const subjectBasics = {
  id: text,
  /** Set for a user of Facebook Login, whose topics come from Meta. */
  isLogin: z.literal(true).optional(),
  createdAt: time,
  ...schedule,
  kinds: z.array(z.enum(USUAL_KINDS)).optional(),
};

export const subject = z.object({ ...subjectBasics, topics: z.array(text) });

/** A subject in a list, which may have too many topics to show. */
export const listedSubject = z.object({ ...subjectBasics, topicCount: count });

/** A token's own subject. `names` has the names of those topics that have one. */
export const me = subject.extend({
  names: z.record(text, text),
  /** Whether this installation has the stream. */
  hasStream: z.boolean(),
});

export const unread = z.object({ total: count, topics: z.record(text, count) });

export const subscription = z.object({
  topic: text,
  kinds: z.array(text).optional(),
  fields: z.array(text).optional(),
  /** The areas to which the subscription is limited. Set only if its user's tasks on the Page do not cover all. */
  areas: z.array(z.enum(AREAS)).optional(),
});

export const subscriber = subscription.omit({ topic: true }).extend({ deviceId: text });

export const topic = z.object({ topic: text, name: text.optional(), namedBy: z.enum(['user', 'meta']).optional() });

const ref = z.object(recordOf([...REF_IDS, 'url' as const], () => text.optional()));

export const change = z.object({
  id: text,
  topic: text,
  topicName: text.optional(),
  field: text,
  kind: z.enum(KINDS),
  time,
  test: z.boolean(),
  value: z.unknown().optional(),
  context: z.record(text, z.unknown()).optional(),
  valueOmitted: z.literal(true).optional(),
  fetched: z.unknown().optional(),
  /** Why its value was not fetched, with the fix. */
  fetchProblem: text.optional(),
  from: text.optional(),
  text: text.optional(),
  summary: text,
  ref,
  callbackId: text,
  receivedAt: time,
  batchId: text,
});

export const inboxItem = change
  .pick({ id: true, topic: true, topicName: true, kind: true, time: true, summary: true, ref: true })
  .extend({ unread: z.boolean() });

export const batch = z.object({
  id: text,
  topic: text,
  count,
  status: z.enum(['open', 'delivering', 'done']),
  openedAt: time,
  closesAt: time,
  closedAt: time.optional(),
  filtered: count,
  /** Why values of its changes were not fetched. */
  fetchProblems: z.array(text).optional(),
  deliveries: z.object({ sent: count, gone: count, failed: count, held: count, pending: count }),
});

export const delivery = z.object({
  deviceId: text,
  status: z.enum(['sent', 'gone', 'failed', 'held', 'pending', 'filtered']),
  /** Which way it was sent. A pending one with `stream` waits for its acknowledgement, until `retryAt`. */
  via: z.enum(['push', 'stream']).optional(),
  reason: text.optional(),
  note: text.optional(),
  summaryId: text.optional(),
  attempts: count.optional(),
  retryAt: time.optional(),
});

export const relayAttempt = z.object({
  /** The receiver's URL, without its query. */
  url: text,
  at: time,
  /** With `retry`, another try follows at `retryAt`. With `failed`, the callback is a dead letter. */
  status: z.enum(['sent', 'retry', 'failed']),
  detail: text,
  ms: count,
  retryAt: time.optional(),
});

export const activity = z.object({
  /** The start of the period shown. It is later than was asked for if that period has more batches than are read. */
  since: time,
  until: time,
  topics: z.array(
    z.object({
      topic: text,
      name: text.optional(),
      changes: count,
      batches: count,
      lastAt: time,
      buckets: z.array(count),
    }),
  ),
});

export const unreadable = z.object({
  id: text,
  receivedAt: time,
  reason: text,
  bytes: count,
  callbackId: text.optional(),
});

export const intake = z.object({ changes: count, unreadable: count });

export const rule = z.object({ pattern: text, ...ruleShape });

/** The rule that applies to a topic. It is missing if none does. */
export const topicRule = z.object({ rule: rule.optional() });

export const notification = z.object({
  title: text,
  body: text,
  link: text.optional(),
  latest: z.object({ id: text, kind: z.enum(KINDS), ref }).optional(),
  data: z.record(text, text).optional(),
  note: text.optional(),
});

/** A push, made again from what its batch stored, with the devices that were sent this very text. */
export const sentPush = notification.extend({ private: z.boolean(), deviceIds: z.array(text) });

export const preview = z.object({ one: notification, several: notification });

export const deviceToken = z.object({ deviceToken: text, expiresAt: time, topics: z.array(text) });

export const login = deviceToken.extend({ notices: z.array(text).optional() });

export const link = z.object({ url: text, expiresAt: time });

export const session = z.object({ token: text, expiresAt: time });

/** What a pairing link is for. `names` has the names of those topics that have one. */
export const pairing = z.object({
  topics: z.array(text),
  names: z.record(text, text),
  inbox: z.boolean(),
  publicKey: text,
});

/** A push for one device, with the batch by which it can be traced. */
export const directPush = z.object({ deviceId: text, batchId: text });

/**
 * A device that has been paired. With its `secret` it gets tokens for itself, until it is deleted. `batchId` is that of
 * its first push, if it gets pushes.
 */
export const paired = directPush.extend({ batchId: text.optional(), secret: text, inbox: z.boolean() });

export const metaSubscription = z.object({
  target: text,
  /** It is `unknown` if Meta could not be asked, or does not tell. `error` then says why. */
  status: z.enum(['active', 'inactive', 'missing', 'unknown']),
  fields: z.array(text),
  callbackUrl: text.optional(),
  watched: z.boolean(),
  /** Set if it was made from here, and someone has given it another callback URL since. */
  moved: z.literal(true).optional(),
  /** Set if Meta has no way to read this subscription back. The answer then shows what graphpush last subscribed. */
  unconfirmed: z.literal(true).optional(),
  error: text.optional(),
});

export const metaToken = z.object({
  topic: text,
  /** Whether the API key stored it, or a login. */
  from: z.enum(['key', 'login']),
  /** `unknown` if Meta did not answer. */
  status: z.enum(['ok', 'problem', 'unknown']),
  expiresAt: time.optional(),
  /** When Meta may stop giving leads or Instagram's data, if the token is for those and that is still to come. */
  dataAccessExpiresAt: time.optional(),
  problems: z.array(z.object({ detail: text, fix: text })),
});

export const searchResult = z.object({
  type: z.enum(['topic', 'device', 'change', 'batch', 'callback', 'unreadable']),
  id: text,
  /** A topic's name, a device's owner, a change's summary, a batch's topic, or why a callback is unreadable. */
  detail: text.optional(),
});

export const deadLetter = z.object({ id: text, queue: text, sentAt: time, reason: text, bytes: count });

export const status = z.object({
  queues: z.array(z.object({ name: text, waiting: count, running: count, deadLetters: count })),
  settings: z.object({
    windowSeconds: count,
    maxChanges: count,
    fcmOrigin: text.optional(),
    apnsOrigin: text.optional(),
    /** Without their queries. The first has the queue `relay1`, and so on. */
    relayUrls: z.array(text).optional(),
  }),
  simulated: z.array(text),
  samples: z.array(text),
});
