import { randomBytes } from 'node:crypto';
import type { RawChange } from '../callbacks/change.ts';

/** The changes of one topic from one callback. Its id is in the message's body, so it survives a redrive. */
export interface Part {
  id: string;
  topic: string;
  receivedAt: number;
  changes: RawChange[];
}

const MAX_PART_CHANGES = 1000;

export function toParts(topics: Map<string, RawChange[]>, receivedAt: number): Part[] {
  const callbackId = randomBytes(10).toString('hex');
  const parts: Part[] = [];
  for (const [topic, changes] of topics) {
    for (let at = 0; at < changes.length; at += MAX_PART_CHANGES) {
      parts.push({
        id: `${callbackId}-${parts.length}`,
        topic,
        receivedAt,
        changes: changes.slice(at, at + MAX_PART_CHANGES),
      });
    }
  }
  return parts;
}

export function isCallbackId(text: string): boolean {
  return /^[0-9a-f]{20}$/.test(text);
}

export function callbackIdOf(partId: string): string {
  return partId.split('-')[0] ?? partId;
}

/** A change waits for its topic's window, or goes at once: as the first of a window, or as an urgent kind. */
export const SEND_MODES = ['window', 'first', 'urgent'] as const;
export type SendMode = (typeof SEND_MODES)[number];

/** A part's changes of each lane go on as a part of their own. */
export function partIdFor(mode: SendMode, partId: string): string {
  return mode === 'window' ? partId : `${partId}-${mode}`;
}
