// Describes batches, deliveries and relays in words, for "graphpush trace" and the test kit.
import { counted } from '../shared/text.ts';
import type { Batch, Delivery, RelayAttempt } from './replies.ts';

function inSeconds(time: number, now: number): string {
  return `in ${Math.max(Math.ceil((time - now) / 1000), 0)} s`;
}

export function describeBatch({ status, count, closesAt, deliveries, filtered }: Batch, now: number): string {
  const changes = counted(count, 'change');
  if (status === 'open') return `the batch is open with ${changes}, and closes ${inSeconds(closesAt, now)}`;
  const outcomes = Object.entries({ ...deliveries, filtered }).flatMap(([name, devices]) =>
    devices > 0 ? `${devices} ${name}` : [],
  );
  const nobody = status === 'done' ? 'no device was subscribed to the topic' : 'its subscribers are being looked up';
  return `the batch closed with ${changes}: ${outcomes.join(', ') || nobody}`;
}

/** `isLatest` is whether no later attempt has been made at its receiver, so that what is to follow still matters. */
export function describeAttempt({ status, detail, ms, retryAt }: RelayAttempt, isLatest: boolean, now: number): string {
  const what = `${status === 'sent' ? 'sent' : 'not taken'} after ${ms} ms: ${detail}`;
  if (status === 'failed') return `${what}; given up${isLatest ? ', until "graphpush dead-letters redrive"' : ''}`;
  return isLatest && retryAt ? `${what}; next try ${inSeconds(retryAt, now)}` : what;
}

const WAYS = { push: ' as a push', stream: ' on its stream' };

export function describeDelivery({ status, via, reason, note, summaryId, retryAt }: Delivery, now: number): string {
  if (status === 'held') return `held for quiet hours or a digest, until the summary ${summaryId}`;
  if (via === 'stream' && retryAt)
    return `pending on its stream; it is pushed ${inSeconds(retryAt, now)} unless the app acknowledges it`;
  const why = reason ?? note;
  return `${status}${via ? WAYS[via] : ''}${why ? `: ${why}` : ''}${retryAt ? `; next try ${inSeconds(retryAt, now)}` : ''}`;
}
