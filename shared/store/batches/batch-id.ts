import { randomBytes } from 'node:crypto';

/** A topic's windows are numbered. A batch outside them also has a `suffix`. */
export interface BatchName {
  topicKey: string;
  sequence: number;
  suffix?: string;
}

/** At most 44 characters: it is also the push's tag and APNs's collapse id. */
const BATCH_ID = /^[0-9a-f]{24}-[1-9a-z][0-9a-z]{0,9}(-[0-9a-z]{1,8})?$/;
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

/** A new batch for changes that go at once. It has the window's number, so that the topic's changes stay in order. */
export function immediateBatchId(windowId: string): string {
  return toBatchId({ ...parseBatchId(windowId), suffix: randomBytes(4).toString('hex') });
}

/** The summary of a batch's topic for the devices whose quiet hours end at `until`. */
export function summaryIdOf(batchId: string, until: number): string {
  return toBatchId({ ...parseBatchId(batchId), sequence: until, suffix: SUMMARY });
}

export function isSummaryId(id: string): boolean {
  return parseBatchId(id).suffix === SUMMARY;
}
