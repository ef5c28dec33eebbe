import pMap from 'p-map';
import { MOVE_HELD, malformed, SYNC_SUBJECT, unknown } from '../../shared/message-codes.ts';
import { heldUntil, pendingTimes, scheduleOf } from '../../shared/rules/schedule.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { HeldPushes } from '../../shared/store/audiences/held-pushes.ts';
import { ownSummaryId, summaryIdOf } from '../../shared/store/batches/batch-id.ts';
import { type StoreContext, topicKey } from '../../shared/store/context.ts';
import type { SubjectKeeper } from '../common/subjects/keeper.ts';
import { isAboutToBeSent, scheduleSummary } from '../common/summaries.ts';
import type { TimerCallback, Timers } from '../common/timers.ts';

/** Handles the timers that follow a change to a subject, or to a device's schedule. */
export function createAudienceTimers(context: StoreContext, timers: Timers, keeper: SubjectKeeper): TimerCallback {
  const { clock } = context;
  const devices = new Devices(context);
  const heldPushes = new HeldPushes(context);

  /** Moves what is held of one topic. It stops once the old summary is so near that both might have a push. */
  async function moveTopic(deviceId: string, topic: string, from: number, to: number): Promise<void> {
    const key = topicKey(topic);
    for (let hasMoved = true; hasMoved && !isAboutToBeSent(from, clock.now()); ) {
      const summaryId = isAboutToBeSent(to, clock.now()) ? ownSummaryId(key, to) : summaryIdOf(key, to);
      const schedule = (): Promise<void> => scheduleSummary(timers, summaryId, topic, to);
      hasMoved = await heldPushes.move(deviceId, summaryIdOf(key, from), summaryId, schedule);
    }
  }

  /** Moves the pushes that were held until `from` to when the device's schedule would send them now. */
  async function moveHeld(deviceId: string, from: number, isOverdue: boolean): Promise<void> {
    const device = await devices.get(deviceId);
    const schedule = device && scheduleOf(device);
    const now = clock.now();
    if (!device || pendingTimes(schedule, now).includes(from)) return;
    const to = heldUntil(schedule, now, isOverdue ? undefined : now) ?? now;
    const { items } = await keeper.devices.subscriptionsOf(device);
    await pMap(items, ({ topic }) => moveTopic(deviceId, topic, from, to), { concurrency: 16 });
  }

  return async (msg) => {
    if (msg.what !== SYNC_SUBJECT && msg.what !== MOVE_HELD) throw unknown(msg);
    if (typeof msg.obj !== 'string') throw malformed(msg);
    await (msg.what === SYNC_SUBJECT ? keeper.sync(msg.obj) : moveHeld(msg.obj, msg.arg1, msg.arg2 === 1));
  };
}
