import { withOnePreview, withoutText } from '../../shared/batching/kind-counts.ts';
import { SUMMARIZE } from '../../shared/message-codes.ts';
import type { Clock } from '../../shared/messaging/clock.ts';
import { quietUntil } from '../../shared/rules/quiet-hours.ts';
import type { HeldPushes } from '../../shared/store/audiences/held-pushes.ts';
import { summaryIdOf } from '../../shared/store/batches/batch-id.ts';
import type { Page } from '../../shared/store/history/deliveries.ts';
import type { Timers } from '../common/timers.ts';
import type { DueDelivery } from './due-delivery.ts';

/** A push that is stored less than this long before quiet hours end may be too late for the summary to include it. */
const MARGIN_MS = 5_000;
/**
 * The time allowed for storing held pushes. If the write ends inside the margin, the push is also sent by itself, and
 * the device may hear of it twice. So no write starts this close to the margin.
 */
const WRITING_MS = 5_000;

/**
 * Holds back the pushes of devices that are in quiet hours, for one summary when those hours end. It resolves to the
 * other deliveries, which are to be sent now.
 */
export function createQuietHoursStep(
  heldPushes: HeldPushes,
  timers: Timers,
  clock: Clock,
): (batchId: string, page: Page, dueDeliveries: DueDelivery[]) => Promise<DueDelivery[]> {
  /**
   * Stores the pushes for the summary at `until`, and sets that summary's timer. Returns false if quiet hours end so
   * soon that the summary might miss them.
   */
  async function holdForSummary(
    batchId: string,
    page: Page,
    dueDeliveries: DueDelivery[],
    until: number,
  ): Promise<boolean> {
    if (clock.now() >= until - MARGIN_MS - WRITING_MS) return false;
    const summaryId = summaryIdOf(batchId, until);
    const pushes = dueDeliveries.map(({ device, kindCounts }) => ({
      deviceId: device.id,
      kindCounts: withOnePreview(page.rule.private ? withoutText(kindCounts) : kindCounts),
    }));
    await heldPushes.add(summaryId, batchId, pushes);
    const handler = timers.of(batchId);
    if (!(await handler.hasMessages(SUMMARIZE, summaryId))) {
      const msg = handler.obtainMessage(SUMMARIZE, summaryId);
      msg.getData().putString('topic', page.topic);
      await handler.sendMessageAtTime(msg, until);
    }
    return clock.now() < until - MARGIN_MS;
  }

  return async (batchId, page, dueDeliveries) => {
    if (page.urgent) return dueDeliveries;
    const now = clock.now();
    const toSend: DueDelivery[] = [];
    for (const alike of Map.groupBy(
      dueDeliveries,
      ({ device }) => device.quietHours && JSON.stringify([device.quietHours, device.timeZone]),
    ).values()) {
      const { quietHours, timeZone = 'UTC' } = (alike[0] as DueDelivery).device;
      const until = quietHours && quietUntil(quietHours, timeZone, now);
      if (until === undefined) {
        toSend.push(...alike);
        continue;
      }
      const isHeld = await holdForSummary(batchId, page, alike, until);
      for (const due of alike) {
        due.delivery = isHeld
          ? { status: 'held', summaryId: summaryIdOf(batchId, until) }
          : {
              status: 'pending',
              reason: 'Its quiet hours are about to end',
              attempts: due.attempts,
              retryAt: until,
            };
      }
    }
    return toSend;
  };
}
