// This is not in part.ts, so that the webhook's bundle does not include the wordings.
import { type IdentifiedChange, identify } from '../callbacks/identify.ts';
import type { Part } from './part.ts';

/** The part's distinct changes, oldest first. */
export function changesOf({ id, topic, receivedAt, changes }: Part): IdentifiedChange[] {
  const identified = changes.map((raw, index) => identify(raw, { topic, receivedAt, position: `${id}/${index}` }));
  return [...new Map(identified.map((change) => [change.id, change])).values()].sort((a, b) => a.time - b.time);
}
