// The pipeline's Messages. Queued ones outlive a deploy, so a code never changes its meaning.
import { UndeliverableError } from './messaging/errors.ts';
import type { Message } from './messaging/message.ts';

/** To aggregate. `obj` is a `Part[]`. */
export const PARTS = 1;
/** To aggregate. `obj` is an `UnreadableCallback`. */
export const UNREADABLE = 2;
/** On a topic's Looper, delayed until the window ends. `obj` is the batch's id. */
export const FLUSH = 3;
/** On a topic's Looper: the batch has filled early, or has no window. `obj` is its id. */
export const FULL = 4;
/** On a topic's Looper: fan out the next page. `obj` is the batch's id. */
export const NEXT_PAGE = 5;
/** On a topic's Looper, delayed until some devices are to be tried again. `obj` is the batch's id, `arg1` the page. */
export const RETRY_PAGE = 6;
/** To deliver. `obj` is the batch's id, `arg1` the page. */
export const DELIVER_PAGE = 7;
/** On a topic's Looper, delayed until some devices' quiet hours end. `obj` is the summary's id; the data has the `topic`. */
export const SUMMARIZE = 8;
/** On a Meta subscription's Looper, again and again. `obj` is its target. */
export const CHECK_SUBSCRIPTION = 9;
export const CHECK_SUBSCRIPTION_MS = 15 * 60_000;
/** On a user's Looper, again and again. `obj` is their id. */
export const CHECK_USER = 10;
export const CHECK_USER_MS = 60 * 60_000;
/** On a user's Looper: they have revoked a permission. `obj` is their id, `arg1` the time at which they did. */
export const REVOKE = 11;
/** On a user's Looper: delete their data. `obj` is their id; the data has the confirmation `code`. */
export const ERASE = 12;

/** To aggregate. `obj` is a `WholePart`. */
export const WHOLE_PART = 13;

export interface UnreadableCallback {
  receivedAt: number;
  reason: string;
  /** The whole body, in base64. */
  body: string;
}

/** For a `what` that a stage does not know. During a deploy its sender can be the newer, so the message is tried again. */
export function unknown(msg: Message): Error {
  return new Error(`This version does not know a message with what=${msg.what}`);
}

export function malformed(msg: Message): UndeliverableError {
  return new UndeliverableError(`A message with what=${msg.what} cannot have such an obj`);
}
