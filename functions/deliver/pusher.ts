import type { Runtime } from '../../shared/runtime.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { HeldPushes } from '../../shared/store/audiences/held-pushes.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import type { Timers } from '../common/timers.ts';
import { createBadgeStep } from './badges.ts';
import type { DueDelivery } from './due-delivery.ts';
import { createEventStep } from './events.ts';
import { createHoldStep, type PageOfBatch } from './hold.ts';
import { goneOf } from './recipients.ts';
import { report } from './report.ts';
import { createSender, type SendOptions } from './sender.ts';

/** The page that pushes are for, and what sending them takes. */
export type PushOptions = SendOptions & PageOfBatch;

/** Gives each delivery its outcome as a push: it is held or sent, unless no push reaches its device. */
export function createPusher(
  runtime: Runtime,
  context: StoreContext,
  timers: Timers,
): (dueDeliveries: DueDelivery[], options: PushOptions) => Promise<void> {
  const { clock, telemetry } = runtime;
  const hold = createHoldStep(new HeldPushes(context), timers, clock);
  const addBadges = createBadgeStep(context);
  const addEvents = createEventStep(context);
  const send = createSender(new Devices(context), runtime);

  return async (dueDeliveries, options) => {
    const { batchId, number, page } = options;
    const { active = [], gone = [] } = Object.groupBy(dueDeliveries, ({ device }) => device.status);
    for (const due of gone) due.delivery = goneOf(due.device);
    const toSend = await hold(options, active);
    await addBadges(toSend);
    await addEvents(batchId, page, toSend);
    report(telemetry, await send(toSend, options), { batchId, page: number, delayMs: clock.now() - page.openedAt });
  };
}
