import pMap from 'p-map';
import { withOnePreview, withoutText } from '../../shared/batching/kind-counts.ts';
import type { Clock } from '../../shared/messaging/clock.ts';
import { heldUntil, scheduleOf } from '../../shared/rules/schedule.ts';
import type { HeldPushes } from '../../shared/store/audiences/held-pushes.ts';
import { isSummaryId, summaryIdOf } from '../../shared/store/batches/batch-id.ts';
import type { Page } from '../../shared/store/history/deliveries.ts';
import { isAboutToBeSent, MARGIN_MS, scheduleSummary } from '../common/summaries.ts';
import type { Timers } from '../common/timers.ts';
import type { DueDelivery } from './due-delivery.ts';

/** A page, with its batch and its number. */
export interface PageOfBatch {
  batchId: string;
  number: number;
  page: Page;
}

const TOO_NEAR = 'Its quiet hours are about to end, or its digest is about to be sent';

/**
 * Holds back the pushes of devices that are in quiet hours or wait for a digest, for one summary at the end of that. It
 * resolves to the other deliveries, which are to be sent now.
 */
export function createHoldStep(
  heldPushes: HeldPushes,
  timers: Timers,
  clock: Clock,
): (from: PageOfBatch, dueDeliveries: DueDelivery[]) => Promise<DueDelivery[]> {
  /**
   * Stores the pushes for the summary at `until`, and sets that summary's timer. Returns false if the summary is due so
   * soon that it might miss them.
   */
  async function holdForSummary(
    { batchId, number, page }: PageOfBatch,
    dueDeliveries: DueDelivery[],
    until: number,
  ): Promise<boolean> {
    if (isAboutToBeSent(until, clock.now())) return false;
    const summaryId = summaryIdOf(batchId, until);
    const groups = Map.groupBy(dueDeliveries, ({ kindCounts }) => JSON.stringify(kindCounts));
    await pMap(groups.values(), (alike) => {
      const { kindCounts } = alike[0] as DueDelivery;
      const kept = withOnePreview(page.rule.private ? withoutText(kindCounts) : kindCounts);
      const devices = alike.map(({ device, position }) => ({ id: device.id, position }));
      return heldPushes.add(summaryId, { batchId, page: number }, kept, devices);
    });
    await scheduleSummary(timers, summaryId, page.topic, until);
    return clock.now() < until - MARGIN_MS;
  }

  return async (from, dueDeliveries) => {
    const { batchId, page } = from;
    if (page.urgent) return dueDeliveries;
    const now = clock.now();
    const readyAt = isSummaryId(batchId) ? undefined : page.closedAt;
    const times = new Map<string | undefined, number | undefined>();
    const byTime = Map.groupBy(dueDeliveries, ({ device }) => {
      const schedule = scheduleOf(device);
      const key = JSON.stringify(schedule);
      if (!times.has(key)) times.set(key, heldUntil(schedule, now, readyAt));
      return times.get(key);
    });

    async function hold([until, alike]: [number | undefined, DueDelivery[]]): Promise<void> {
      if (until === undefined) return;
      const isHeld = await holdForSummary(from, alike, until);
      for (const due of alike) {
        due.delivery = isHeld
          ? { status: 'held', summaryId: summaryIdOf(batchId, until) }
          : { status: 'pending', reason: TOO_NEAR, attempts: due.attempts, retryAt: until };
      }
    }
    await pMap(byTime, hold, { concurrency: 16 });
    return byTime.get(undefined) ?? [];
  };
}
