// The `what` codes of the Messages that the pipeline's functions send each other, and of their timers. Queued messages
// outlive a deploy, so a code never changes its meaning.
import { UndeliverableError } from './messaging/errors.ts';
import type { Message } from './messaging/message.ts';

/** To aggregate. `obj` is a `Part[]`. */
export const PARTS = 1;
/** To aggregate. `obj` is an `UnreadableCallback`. */
export const UNREADABLE = 2;
/**
 * On a topic's Looper, delayed until the window ends: close the batch. `obj` is the batch's id, and `arg1` tells this
 * message from others that close it. `arg2` is 1 if it was sent unordered and with no time to wait.
 */
export const FLUSH = 3;
/** On a topic's Looper: the batch has filled early, or has no window. Otherwise it is like `FLUSH`. */
export const FULL = 4;
/** On a topic's Looper: fan out the next page. `obj` is the batch's id. */
export const NEXT_PAGE = 5;
/**
 * On a topic's Looper, delayed until some devices are to be tried again. `obj` is the batch's id, `arg1` the page.
 * `arg2` is 1 if the devices are the page's webhooks.
 */
export const RETRY_PAGE = 6;
/** To deliver. `obj` is the batch's id, `arg1` the page. `arg2` is 1 for a retry. */
export const DELIVER_PAGE = 7;
/**
 * On a topic's Looper, delayed until some devices' quiet hours end or their digest is due: send their summary. `obj`
 * is the summary's id, and the data has the `topic`.
 */
export const SUMMARIZE = 8;
/** On a Meta subscription's Looper, repeating: check that Meta still has it. `obj` is its target. */
export const CHECK_SUBSCRIPTION = 9;
export const CHECK_SUBSCRIPTION_MS = 15 * 60_000;
/** On a user's Looper, repeating: check which accounts they still have. `obj` is their id. */
export const CHECK_USER = 10;
export const CHECK_USER_MS = 60 * 60_000;
/** On a user's Looper: they have revoked a permission. `obj` is their id, `arg1` the time at which they did. */
export const REVOKE = 11;
/** On a user's Looper: delete their data. `obj` is their id; the data has the confirmation `code`. */
export const ERASE = 12;

/** To aggregate. `obj` is a `WholePart`. */
export const WHOLE_PART = 13;

/** On a subject's Looper: finish giving its devices the subject's topics and preferences. `obj` is the owner. */
export const SYNC_SUBJECT = 14;
/**
 * On a device's Looper: its schedule has changed, so move what was held for it. `obj` is the device's id, and
 * `arg1` the time for which it was held. `arg2` is 1 for a digest that was waiting for quiet hours to end.
 */
export const MOVE_HELD = 15;

/**
 * On a topic's Looper, delayed until an offer's acknowledgements are due, and then to deliver: record those that came,
 * and push to the other devices. `obj` is the `Offer`.
 */
export const FALL_BACK = 16;

/** To deliver: like `DELIVER_PAGE`, for the page's webhooks. */
export const POST_PAGE = 17;
/**
 * On a topic's Looper, delayed until a push service has its receipts, and then to deliver: read them. `obj` is the
 * batch's id, `arg1` the page.
 */
export const READ_RECEIPTS = 18;
/** To relay. `obj` is a `RelayedCallback`. */
export const RELAY = 19;

export interface UnreadableCallback {
  receivedAt: number;
  reason: string;
  /** The whole body, in base64. */
  body: string;
  /** The id under which it is relayed, if it is. */
  callbackId?: string;
}

/**
 * The error for a `what` that a function does not know. During a deploy the sender can be a newer version, so this is
 * an ordinary error and the message is tried again.
 */
export function unknown(msg: Message): Error {
  return new Error(`This version does not know a message with what=${msg.what}`);
}

export function malformed(msg: Message): UndeliverableError {
  return new UndeliverableError(`A message with what=${msg.what} cannot have such an obj`);
}
