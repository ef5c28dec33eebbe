import type { Kind } from '../callbacks/change.ts';
import type { Ref } from '../callbacks/ref.ts';
import type { BatchEvent } from '../webhook-events.ts';

export interface WebPushRegistration {
  channel: 'webpush';
  subscription: { endpoint: string; keys: { p256dh: string; auth: string } };
}

/** Has either a registration `token` or a Firebase installation id. */
export interface FcmRegistration {
  channel: 'fcm';
  token?: string;
  fid?: string;
}

export interface ApnsRegistration {
  channel: 'apns';
  token: string;
  environment: 'production' | 'sandbox';
}

export interface ExpoRegistration {
  channel: 'expo';
  token: string;
}

/** A back end of the user's. It is sent a batch's changes, and not a notification. */
export interface WebhookRegistration {
  channel: 'webhook';
  url: string;
}

/** A webhook's secret, and the earlier ones that still sign beside it, each until its time. */
export interface Signing {
  secret: string;
  earlier: { secret: string; until: number }[];
}

/** A registration is what a push service needs to reach one device: its token, or its endpoint and keys. */
export type Registration =
  WebPushRegistration | FcmRegistration | ApnsRegistration | ExpoRegistration | WebhookRegistration;

/** A webhook's registration, with what else its requests need of the device. */
export interface WebhookDestination extends WebhookRegistration {
  deviceId: string;
  signing?: Signing;
}
export type Destination = Exclude<Registration, WebhookRegistration> | WebhookDestination;

/** The channels that show a person a notification. */
export const PUSH_CHANNEL_NAMES = ['webpush', 'fcm', 'apns', 'expo'] as const;
export type PushChannelName = (typeof PUSH_CHANNEL_NAMES)[number];
export const CHANNEL_NAMES = [...PUSH_CHANNEL_NAMES, 'webhook'] as const;
export type ChannelName = (typeof CHANNEL_NAMES)[number];

export const INTERRUPTION_LEVELS = ['passive', 'active', 'time-sensitive', 'critical'] as const;

/** How a phone is to present a push. FCM passes `apns` on to iPhones. */
export interface NativeOptions {
  /** `default`, the name of a file in the app, or false for none. */
  sound?: string | false;
  android?: {
    channelId?: string;
    /** The app gets the text as data, and shows the notification itself. */
    dataOnly?: boolean;
  };
  apns?: {
    category?: string;
    /** Lets the app's notification service extension change the push before it is shown. */
    mutableContent?: boolean;
    interruptionLevel?: (typeof INTERRUPTION_LEVELS)[number];
  };
}

/** A push is the notification that one device gets for one batch. */
export interface Push extends NativeOptions {
  batchId: string;
  topic: string;
  /** How many of the batch's changes match the device's subscription. */
  count: number;
  /** The unread total of the device's subject, for a device that has asked for a badge. */
  unread?: number;
  title: string;
  body: string;
  /** What a tap opens. */
  link?: string;
  /** The newest of the changes. */
  latest?: { id: string; kind: Kind; ref: Ref };
  /** The rule's custom data. */
  data?: Record<string, string>;
  priority: 'high' | 'normal';
  /** When it is no longer worth delivering. */
  expiresAt: number;
  /** What a webhook gets instead of all this. */
  event?: BatchEvent;
}

/** The push service's answer to one send. A reason never holds a token or an endpoint's path. */
export type Outcome =
  /** With a `ticket`, the service has only queued the push, and has a receipt for it later. */
  | { status: 'sent'; ticket?: string }
  /**
   * The device is unreachable for good. `since` is when the service found that, if it says. `suspect` means that a
   * wrong setting would get the same answer, for every device.
   */
  | { status: 'gone'; reason: string; since?: number; suspect?: boolean }
  /**
   * `afterSeconds` is the least wait that the service asks for. `alarm` means that graphpush or its settings caused the
   * refusal, so it counts towards the metric `ProviderConfigurationFaults`.
   */
  | { status: 'retry'; reason: string; afterSeconds: number; alarm?: boolean }
  /** This push is at fault; the device is not. */
  | { status: 'rejected'; reason: string }
  /** Our credentials or settings are at fault; the device is not. */
  | { status: 'misconfigured'; reason: string };

export type Refusal = Exclude<Outcome, { status: 'sent' }>;

/** A channel sends pushes through one kind of service: Web Push, FCM, APNs, Expo or a webhook. */
export interface Channel<R extends Destination = Destination> {
  /** Never throws for anything that the service or the network does, and settles by `deadline`. */
  send(registration: R, push: Push, deadline: number): Promise<Outcome>;
  /**
   * What became of each ticket's push. A ticket without a receipt yet is left out, and so are those of a request that
   * failed, which `failure` then explains. It never throws either.
   */
  readReceipts?(tickets: string[], deadline: number): Promise<{ receipts: Map<string, Outcome>; failure?: Refusal }>;
  close(): void;
}

/**
 * A registration's address is its token or endpoint in a normal form. Two registrations with one address are the same
 * physical device.
 */
export function addressOf(registration: Registration): string[] {
  switch (registration.channel) {
    case 'webpush':
      return ['webpush', new URL(registration.subscription.endpoint).href.replace(/#.*/, '')];
    case 'fcm':
      return ['fcm', registration.token ?? registration.fid ?? ''];
    case 'apns':
      return ['apns', registration.token.toLowerCase()];
    case 'expo':
      return ['expo', registration.token];
    case 'webhook':
      return ['webhook', registration.url];
  }
}

export function isSameAddress(a: Registration, b: Registration): boolean {
  return String(addressOf(a)) === String(addressOf(b));
}

/** Caches what `build` makes of each push, since many devices of a page share one push. */
export function perPush<T>(build: (push: Push) => T): (push: Push) => T {
  const built = new WeakMap<Push, T>();
  return (push) => {
    if (!built.has(push)) built.set(push, build(push));
    return built.get(push) as T;
  };
}

/** The seconds that a push has left. Edge's service refuses 0. */
export function secondsToLive({ expiresAt }: Push, now: number): number {
  return Math.max(Math.ceil((expiresAt - now) / 1000), 1);
}
