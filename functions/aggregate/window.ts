import type { SendMode } from '../../shared/batching/part.ts';
import type { Rule } from '../../shared/batching/rule.ts';
import type { Settings } from '../../shared/settings/settings.ts';
import type { Batch, Opening } from '../../shared/store/batches/batches.ts';
import { type JoinRef, positionOf } from '../../shared/store/batches/joins.ts';

/** Where some parts are to go. */
export interface Destination {
  topic: string;
  mode: SendMode;
  rule: Rule;
  /** The end of a window that has begun already, with a change that went at once. */
  windowEnd?: number;
}

/** What a new batch takes from its rule. One outside the window is full from its first join, and so closes at once. */
export function openingOf(
  { topic, mode, rule, windowEnd }: Destination,
  first: { join: JoinRef; receivedAt: number },
  settings: Settings,
  now: number,
): Opening {
  const { windowSeconds = settings.windowSeconds, maxChanges = settings.maxChanges, maxWindowSeconds } = rule;
  const ms = windowSeconds * 1000;
  const opening = {
    topic,
    openedAt: first.receivedAt,
    opener: positionOf(first.join),
    urgent: mode === 'urgent',
    slide: null,
  };
  if (mode !== 'window') return { ...opening, closesAt: now, maxChanges: 1 };
  if (maxWindowSeconds === undefined) return { ...opening, closesAt: windowEnd ?? now + ms, maxChanges };
  return { ...opening, closesAt: now + ms, maxChanges, slide: { ms, until: now + maxWindowSeconds * 1000 } };
}

/** Where a change that joins now moves the end of a sliding window. Undefined for a fixed one. */
export function slidEnd({ slide }: Batch, now: number): number | undefined {
  return slide ? Math.min(now + slide.ms, slide.until) : undefined;
}
