import { FLUSH, FULL } from '../../shared/message-codes.ts';
import { type Batch, type Batches, isFull } from '../../shared/store/batches/batches.ts';
import type { Timers } from '../common/timers.ts';

/**
 * Makes sure that a batch will close. The mark is set only after the timer, so whoever finds it missing sets the
 * timer too: after a crash that is the part's own retry. A second flush finds nothing left to do.
 */
export function createFlushScheduler(batches: Batches, timers: Timers): (batch: Batch) => Promise<void> {
  return async (batch) => {
    if (batch.closedAt !== undefined) return;
    const handler = timers.of(batch.id);
    if (isFull(batch)) {
      await handler.sendMessage(handler.obtainMessage(FULL, batch.id));
    } else if (!batch.flushScheduled) {
      await handler.sendMessageAtTime(handler.obtainMessage(FLUSH, batch.id), batch.closesAt);
      await batches.markFlushScheduled(batch.id);
    }
  };
}
