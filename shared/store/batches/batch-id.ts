import { randomBytes } from 'node:crypto';

/**
 * The pieces of a batch's id. A topic's windows are numbered by `sequence`. A batch that has no window, because it is
 * sent at once or is a summary, also has a `suffix`.
 */
export interface BatchName {
  topicKey: string;
  sequence: number;
  suffix?: string;
}

/** An id has at most 44 characters, since it is also the push's tag and APNs's collapse id. */
const BATCH_ID = /^[0-9a-f]{24}-[1-9a-z][0-9a-z]{0,9}(-[0-9a-z]{1,8})?$/;
/** The suffix of a summary. All such suffixes start with its first letter, which no other does. */
const SUMMARY = 'quiet';

export function isBatchId(id: unknown): id is string {
  return typeof id === 'string' && BATCH_ID.test(id);
}

export function toBatchId({ topicKey, sequence, suffix }: BatchName): string {
  return `${topicKey}-${sequence.toString(36)}${suffix ? `-${suffix}` : ''}`;
}

export function parseBatchId(id: string): BatchName {
  const [topicKey = '', sequence = '', suffix] = id.split('-');
  return { topicKey, sequence: Number.parseInt(sequence, 36), suffix };
}

/**
 * A new id for a batch that is sent at once. It has the current window's number, so that the topic's changes are listed
 * in order.
 */
export function immediateBatchId(windowId: string): string {
  return toBatchId({ ...parseBatchId(windowId), suffix: randomBytes(4).toString('hex') });
}

/**
 * A summary is the one push that a device gets, when its quiet hours end or its digest is due, for all of a topic's
 * pushes that were held. This gives the id of the summary for a batch's topic and the time `until`.
 */
export function summaryIdOf(batchId: string, until: number): string {
  return toBatchId({ ...parseBatchId(batchId), sequence: until, suffix: SUMMARY });
}

/** A new id for a summary that no other device shares, and that can therefore be filled just before it is sent. */
export function ownSummaryId(batchId: string, until: number): string {
  const suffix = SUMMARY.charAt(0) + randomBytes(4).toString('hex').slice(1);
  return toBatchId({ ...parseBatchId(batchId), sequence: until, suffix });
}

export function isSummaryId(id: string): boolean {
  return parseBatchId(id).suffix?.charAt(0) === SUMMARY.charAt(0);
}
