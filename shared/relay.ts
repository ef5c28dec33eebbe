// What the webhook and the relay function agree on.
import { fingerprint } from './json.ts';
import type { Resources } from './wiring.ts';

/** A callback on its way to one receiver. */
export interface RelayedCallback {
  callbackId: string;
  /** The `receiverIdOf` its receiver's URL. The URL itself is not queued, since its query can hold a secret. */
  receiver: string;
  /** The ids of all the receivers that were set when it came. */
  receivers: string[];
  headers: Record<string, string>;
  /** The body, as `packBody` gives it. */
  brotli: string;
}

/** Lists the installations that have relayed a callback. One that finds itself there is being sent in a circle. */
export const RELAYED_BY = 'graphpush-relayed-by';
/** The webhook's refusal of such a callback has this header, so that the relay does not try again. */
export const CIRCLE = 'graphpush-circle';
/** "graphpush doctor" sends its own callbacks with this header, since no receiver would know what to make of them. */
export const NO_RELAY = 'graphpush-no-relay';

export const receiverIdOf = (url: string): string => fingerprint(url).slice(0, 12);
export const installationIdOf = ({ queues }: Resources): string => fingerprint(queues.changes.queueUrl).slice(0, 12);
