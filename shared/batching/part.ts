import { randomBytes } from 'node:crypto';
import type { RawChange } from '../callbacks/change.ts';
import { chunksOf } from '../chunks.ts';

/**
 * A part is the changes of one topic from one callback. It is the unit that is queued, retried and added to a batch.
 * Its id is in the message's body, so it stays the same when a dead letter is redriven.
 */
export interface Part {
  id: string;
  topic: string;
  receivedAt: number;
  changes: RawChange[];
}

const MAX_PART_CHANGES = 1000;

export const newCallbackId = (): string => randomBytes(10).toString('hex');

export function toParts(topics: Map<string, RawChange[]>, receivedAt: number, callbackId = newCallbackId()): Part[] {
  const parts: Part[] = [];
  for (const [topic, changes] of topics) {
    for (const chunk of chunksOf(changes, MAX_PART_CHANGES))
      parts.push({ id: `${callbackId}-${parts.length}`, topic, receivedAt, changes: chunk });
  }
  return parts;
}

export function isCallbackId(text: string): boolean {
  return /^[0-9a-f]{20}$/.test(text);
}

export function callbackIdOf(partId: string): string {
  return partId.split('-')[0] ?? partId;
}

/**
 * When a change is pushed:
 * - `window`: with the topic's other changes, when their window ends.
 * - `first`: at once, as the first change of a window under the rule `firstAtOnce`.
 * - `urgent`: at once, because the rule has its kind in `urgentKinds`.
 */
export const SEND_MODES = ['window', 'first', 'urgent'] as const;
export type SendMode = (typeof SEND_MODES)[number];

/**
 * A part whose changes have different send modes goes on as one part for each mode. This gives each of those its id.
 */
export function partIdFor(mode: SendMode, partId: string): string {
  return mode === 'window' ? partId : `${partId}-${mode}`;
}
