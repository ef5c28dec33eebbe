import { withOnePreview, withoutText } from '../../shared/batching/kind-counts.ts';
import { quietUntil } from '../../shared/batching/quiet-hours.ts';
import { SUMMARIZE } from '../../shared/message-codes.ts';
import type { Clock } from '../../shared/messaging/clock.ts';
import type { Held } from '../../shared/store/audiences/held-pushes.ts';
import { summaryIdOf } from '../../shared/store/batches/batch-id.ts';
import type { Page } from '../../shared/store/history/deliveries.ts';
import type { Timers } from '../common/timers.ts';
import type { Target } from './push-maker.ts';

/** Closer to the end of quiet hours than this, the summary may be made before it sees a new holding. */
const MARGIN_MS = 5_000;
/** A holding that ends inside the margin is told of twice, so none starts just before it. */
const WRITING_MS = 5_000;

/** Keeps pushes from devices that are in quiet hours, for a summary when those end. Resolves to the other targets. */
export function createHolder(
  held: Held,
  timers: Timers,
  clock: Clock,
): (batchId: string, page: Page, targets: Target[]) => Promise<Target[]> {
  /** Whether the summary is sure to tell of it. */
  async function hold(batchId: string, page: Page, targets: Target[], until: number): Promise<boolean> {
    if (clock.now() >= until - MARGIN_MS - WRITING_MS) return false;
    const summaryId = summaryIdOf(batchId, until);
    const holdings = targets.map(({ device, tallies }) => ({
      deviceId: device.id,
      tallies: withOnePreview(page.rule.private ? withoutText(tallies) : tallies),
    }));
    await held.hold(summaryId, batchId, holdings);
    const handler = timers.of(batchId);
    if (!(await handler.hasMessages(SUMMARIZE, summaryId))) {
      const msg = handler.obtainMessage(SUMMARIZE, summaryId);
      msg.getData().putString('topic', page.topic);
      await handler.sendMessageAtTime(msg, until);
    }
    return clock.now() < until - MARGIN_MS;
  }

  return async (batchId, page, targets) => {
    if (page.urgent) return targets;
    const now = clock.now();
    const awake: Target[] = [];
    for (const alike of Map.groupBy(
      targets,
      ({ device }) => device.quietHours && JSON.stringify([device.quietHours, device.timeZone]),
    ).values()) {
      const { quietHours, timeZone = 'UTC' } = (alike[0] as Target).device;
      const until = quietHours && quietUntil(quietHours, timeZone, now);
      if (until === undefined) {
        awake.push(...alike);
        continue;
      }
      const isHeld = await hold(batchId, page, alike, until);
      for (const target of alike) {
        target.delivery = isHeld
          ? { status: 'held', summaryId: summaryIdOf(batchId, until) }
          : {
              status: 'pending',
              reason: 'Its quiet hours are about to end',
              attempts: target.attempts,
              retryAt: until,
            };
      }
    }
    return awake;
  };
}
