// What the deliver function, which holds pushes back, shares with the steps that move them to another time.
import { withChanges } from '../../shared/json.ts';
import { MOVE_HELD, SUMMARIZE } from '../../shared/message-codes.ts';
import type { Clock } from '../../shared/messaging/clock.ts';
import { heldUntil, pendingTimes, scheduleOf } from '../../shared/rules/schedule.ts';
import type { Device, PreferenceChanges } from '../../shared/store/audiences/device.ts';
import { FOLLOW_UP_MS, type Timers } from './timers.ts';

/** A push that is stored less than this long before its summary is due may be too late for it. */
export const MARGIN_MS = 5_000;
/**
 * The time allowed for storing held pushes. If the write ends inside the margin, the push is also sent by itself, and
 * the device may hear of it twice. So no write starts this close to the margin.
 */
const WRITING_MS = 5_000;

export const isAboutToBeSent = (until: number, now: number): boolean => now >= until - MARGIN_MS - WRITING_MS;

/** Sets the timer that sends a summary, unless it is set already. */
export async function scheduleSummary(timers: Timers, summaryId: string, topic: string, at: number): Promise<void> {
  const handler = timers.of(summaryId);
  if (await handler.hasMessages(SUMMARIZE, summaryId)) return;
  const msg = handler.obtainMessage(SUMMARIZE, summaryId);
  msg.getData().putString('topic', topic);
  await handler.sendMessageAtTime(msg, at);
}

/** Runs a `write` that makes these changes to a device, and has its held pushes follow its new schedule. */
export type Rescheduler = <T>(
  before: Device | undefined,
  changes: PreferenceChanges<Device>,
  write: () => Promise<T>,
) => Promise<T>;

/**
 * Sets the `MOVE_HELD` timer twice. One is set before the write and runs a minute later, in case of a crash or of a
 * push that was being held at that moment. The other is set after the write and runs at once.
 */
export function createRescheduler(timers: Timers, clock: Clock): Rescheduler {
  return async (before, changes, write) => {
    if (!before) return write();
    const now = clock.now();
    const kept = pendingTimes(scheduleOf(withChanges(before, changes)), now);
    const old = scheduleOf(before);
    const dropped = pendingTimes(old, now).filter((until) => !kept.includes(until));
    const overdue = old?.digest && heldUntil(old, now);
    const askToMove = async (delayMs: number): Promise<void> => {
      for (const until of dropped) {
        const handler = timers.ofAudience(before.id);
        await handler.sendMessageDelayed(
          handler.obtainMessage(MOVE_HELD, until, Number(until === overdue), before.id),
          delayMs,
        );
      }
    };
    await askToMove(FOLLOW_UP_MS);
    const result = await write();
    await askToMove(0);
    return result;
  };
}
