import type { SendMode } from '../../shared/batching/part.ts';
import type { Rule } from '../../shared/rules/rule.ts';
import type { Settings } from '../../shared/settings/settings.ts';
import { parseBatchId } from '../../shared/store/batches/batch-id.ts';
import type { Batch, Opening } from '../../shared/store/batches/batches.ts';
import { type JoinRef, positionOf } from '../../shared/store/batches/joins.ts';

/** Decides which batch some parts join: the open one of their topic, or a new one that is sent at once. */
export interface Destination {
  topic: string;
  mode: SendMode;
  rule: Rule;
  /** Under `firstAtOnce`, the end of the window that started when a change was sent at once. */
  windowEnd?: number;
}

/**
 * The values that a new batch starts with, from its rule. A batch that is sent at once gets a `maxChanges` of 1, so its
 * first join fills it and it closes without waiting.
 */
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
  if (parseBatchId(first.join.batchId).suffix) return { ...opening, closesAt: now, maxChanges: 1 };
  if (maxWindowSeconds === undefined) return { ...opening, closesAt: windowEnd ?? now + ms, maxChanges };
  return { ...opening, closesAt: now + ms, maxChanges, slide: { ms, until: now + maxWindowSeconds * 1000 } };
}

/** The new end of a sliding window, if a change joins now. Undefined for a fixed window. */
export function slidEnd({ slide }: Batch, now: number): number | undefined {
  return slide ? Math.min(now + slide.ms, slide.until) : undefined;
}
