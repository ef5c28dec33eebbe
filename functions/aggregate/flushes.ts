import { randomInt } from 'node:crypto';
import { FLUSH, FULL } from '../../shared/message-codes.ts';
import type { Clock } from '../../shared/messaging/clock.ts';
import { Message } from '../../shared/messaging/message.ts';
import { type Batch, isFull } from '../../shared/store/batches/batches.ts';
import { type JoinRef, positionOf } from '../../shared/store/batches/joins.ts';
import type { Timers } from '../common/timers.ts';

/** A batch that is still open this long after its window may have no timer. */
const OVERDUE_MS = 20_000;

/**
 * Sets the timer that closes a batch, or asks for a full batch to be closed now. That is up to the join that opened or
 * filled it, whose parts are tried again until it is done. In case those have become dead letters, a later join sets a
 * timer too if it finds the batch overdue. A second timer does no harm, since only the first to run closes the batch.
 */
export function createFlushScheduler(timers: Timers, clock: Clock): (batch: Batch, join: JoinRef) => Promise<void> {
  return async (batch, join) => {
    if (batch.closedAt !== undefined) return;
    const isNeeded = isFull(batch) || batch.opener === positionOf(join) || clock.now() > batch.closesAt + OVERDUE_MS;
    if (!isNeeded) return;
    const at = isFull(batch) ? clock.now() : batch.closesAt;
    // Each timer has a number of its own, by which the batch remembers which one closed it.
    const closer = randomInt(1, 2 ** 31);
    const msg = Message.obtain(null, isFull(batch) ? FULL : FLUSH, closer, Number(at <= clock.now()), batch.id);
    msg.setUnordered(true);
    await timers.of(batch.id).sendMessageAtTime(msg, at);
  };
}
