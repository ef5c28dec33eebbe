// What the API takes and gives. Times are milliseconds since 1970.

/** What happened, in one word. A later version of graphpush may add more. */
export type Kind =
  | 'message'
  | 'comment'
  | 'mention'
  | 'lead'
  | 'call'
  | 'failure'
  | 'review'
  | 'post'
  | 'reaction'
  | 'postback'
  | 'referral'
  | 'edit'
  | 'removal'
  | 'permission'
  | 'other'
  | QuietKind;

/** The kinds that no inbox has, and that are pushed only to a subscription that asks for them. */
export type QuietKind = 'echo' | 'receipt' | 'standby' | 'history';

export type Weekday = 'mon' | 'tue' | 'wed' | 'thu' | 'fri' | 'sat' | 'sun';

/** Local times such as `22:00`, on the `days` on which they start, or else every day. Days alone are quiet all day. */
export type QuietSpan = { start: string; end: string; days?: Weekday[] } | { days: Weekday[] };

export interface Schedule {
  /** Such as `Europe/Zurich`. The other two need it. */
  timeZone?: string;
  quietHours?: QuietSpan | QuietSpan[];
  /** A local time. All pushes are held, and come once a day at this time. */
  digest?: string;
}

export interface DevicePreferences extends Schedule {
  locale?: string;
  /** A push that counts several changes also shows the words of the newest one. */
  preview?: boolean;
  /** Each push carries the unread total. */
  badge?: boolean;
}

/** What a person chooses for all their devices. */
export interface SubjectPreferences extends Schedule {
  /** Only these kinds are pushed. The inbox still has the others. */
  kinds?: Exclude<Kind, QuietKind>[];
}

/** What is left out stays as it is, and null removes. */
export type Changes<Preferences> = { [Name in keyof Preferences]?: Preferences[Name] | null };

export interface WebPushSubscription {
  endpoint: string;
  keys: { p256dh: string; auth: string };
}

/** How a push service reaches a device. */
export type Registration =
  | { channel: 'webpush'; subscription: WebPushSubscription }
  | { channel: 'fcm'; token: string }
  | { channel: 'fcm'; fid: string }
  | { channel: 'apns'; token: string; environment?: 'production' | 'sandbox' }
  | { channel: 'expo'; token: string };

export interface Device extends DevicePreferences {
  id: string;
  /** A device token never has a `webhook`, which only the API key can register. */
  channel: Registration['channel'] | 'webhook';
  status: 'active' | 'gone';
  /** Why it is gone. */
  reason?: string;
  registeredAt: number;
  /** The id of its subject, if it has one. */
  subject?: string;
}

/** Which changes of a topic a device is pushed. Without `kinds` that is all but the quiet ones. */
export interface Filter {
  kinds?: (Kind | '*')[];
  fields?: string[];
}

/** Meta's ids for a change, and its permalink as `url`. */
export type Ref = Partial<
  Record<
    | 'senderId'
    | 'recipientId'
    | 'messageId'
    | 'postId'
    | 'commentId'
    | 'mediaId'
    | 'leadId'
    | 'phoneNumberId'
    | 'groupId'
    | 'url',
    string
  >
>;

export interface InboxItem {
  id: string;
  topic: string;
  topicName?: string;
  kind: Kind;
  /** When it happened, by Meta's clock. The inbox is in the order of arrival, which can be another. */
  time: number;
  /** One line, with what people wrote. Show it as text, never as HTML. */
  summary: string;
  ref: Ref;
  unread: boolean;
}

export interface InboxQuery {
  topic?: string;
  /** How many items a page has at most: 100 by default, and up to 1000. */
  limit?: number;
  /** The `next` of the page before. */
  cursor?: string | null;
}

export interface InboxPage {
  data: InboxItem[];
  next: string | null;
}

export interface Unread {
  total: number;
  topics: Record<string, number>;
}

/** The person whose inbox a token opens. */
export interface Me extends SubjectPreferences {
  id: string;
  topics: string[];
  /** The names of those topics that have one. */
  names: Record<string, string>;
  /** Whether this installation has the stream. */
  hasStream: boolean;
}

/** Whether the person is looking at the app. Batches come on the stream in the foreground, and otherwise as pushes. */
export type LifecycleState = 'foreground' | 'background';

/** A batch, with the members that its Web Push would have. A rule's custom data stands beside them. */
export interface BatchFrame {
  type: 'batch';
  batchId: string;
  topic: string;
  count: number;
  /** These two hold what people wrote. Show them as text, never as HTML. */
  title: string;
  body: string;
  link?: string;
  latest?: { id: string; kind: Kind; ref: Ref };
  /** The unread total, for a device with `badge`. */
  unread?: number;
}

/**
 * The person has read something on any device, or lost a topic. With `truncated`, `topics` has only the highest counts.
 */
export interface UnreadFrame extends Unread {
  type: 'unread';
  truncated?: boolean;
}

/**
 * What is unread after a time without batches. `items` has up to 100 of the unread ones, the latest to arrive first.
 */
export interface CatchUpFrame extends Unread {
  type: 'catchUp';
  items: InboxItem[];
}

/** What a socket gives. A later version of graphpush may add more types. */
export type Frame = BatchFrame | UnreadFrame | CatchUpFrame | { type: 'error'; detail: string };
