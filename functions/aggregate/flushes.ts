import { FLUSH, FULL } from '../../shared/message-codes.ts';
import { type Batch, type Batches, isFull } from '../../shared/store/batches/batches.ts';
import type { Timers } from '../common/timers.ts';

/**
 * Sets the timer that closes a batch, or asks for a full batch to be closed now. `flushScheduled` is stored only after
 * the timer is set, so whoever finds it missing sets the timer too; after a crash, that is the part's own retry. A
 * second timer does no harm, since it finds the batch closed.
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
