// graphpush/webhook: the types of what a back end gets from a device with the channel "webhook".
import type { Kind } from './callbacks/change.ts';
import type { Ref } from './callbacks/ref.ts';

export type { Kind, Ref };

/** One thing that Meta reported. Under a private rule it has no `value`, `context`, `fetched` or `text`. */
export interface BatchChange {
  /** The same however often Meta reports it. */
  id: string;
  topic: string;
  field: string;
  kind: Kind;
  /** Milliseconds since 1970. */
  time: number;
  /** It came from the Test button in Meta's dashboard. */
  test: boolean;
  /** The line that a push of it alone would show. */
  summary: string;
  ref: Ref;
  from?: string;
  text?: string;
  /** Meta's value, whole; null if it sent none. An integer that is too big for a double is a string. */
  value?: unknown;
  /** What Meta put beside `field` and `value`. */
  context?: Record<string, unknown>;
  /** What the Graph API gave for a change that came without its value, such as a lead's answers. */
  fetched?: unknown;
}

export interface BatchData {
  batchId: string;
  topic: string;
  /** How many of the batch's changes match the device's subscriptions. It is 0 in a test. */
  count: number;
  /** In the order of their arrival. */
  changes: BatchChange[];
  /** Not all of them fitted. `GET /v1/batches/{batchId}/changes` lists the whole batch. */
  truncated: boolean;
}

/**
 * The body of each request.
 *
 * @example
 * const { data } = new Webhook(secret).verify(rawBody, headers) as BatchEvent;
 */
export interface BatchEvent {
  type: 'batch';
  /** When the batch closed, in ISO 8601. */
  timestamp: string;
  data: BatchData;
}
