// What the commands that follow new changes share. Each read asks only for those since a time, so waiting costs little.
import { reach } from '../../local/reach.ts';
import { FUNCTIONS } from '../../shared/wiring.ts';
import type { Target } from './target.ts';

export const POLL_MS = 1000;
/** A change shows in the list a moment after the time that it is listed under, so each read overlaps the last. */
export const OVERLAP_MS = 5000;
/** At worst that takes as long as the aggregate function may run. So now and then a read goes back that far. */
export const SETTLED_MS = (FUNCTIONS.aggregate.timeoutSeconds + 10) * 1000;
export const SETTLE_EVERY_MS = 30_000;

/** A clock that is never ahead of the API's by more than a second, since `since` is compared with that one. */
export async function clockOf({ apiUrl }: Target): Promise<() => number> {
  const response = await reach(`${apiUrl}/healthz`);
  await response.body?.cancel();
  const aheadMs = Math.max(Date.now() - Date.parse(response.headers.get('date') ?? '') - 1000, 0) || 0;
  return () => Date.now() - aheadMs;
}
