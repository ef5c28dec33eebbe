import { PROBE_CHANGE_ID, PROBE_TOPIC } from '../../../shared/probe.ts';
import { Subscriptions } from '../../../shared/store/audiences/subscriptions.ts';
import { Claims } from '../../../shared/store/batches/claims.ts';
import { FirstAtOnceLocks } from '../../../shared/store/batches/first-at-once-locks.ts';
import { eraseHistory } from '../../../shared/store/history/erase.ts';
import { Rules } from '../../../shared/store/topics/rules.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';

/** No device can have this id, so the deliver function runs and records it as gone, and nothing is pushed. */
const NO_DEVICE = '(nobody)';

/** What "graphpush doctor --live" does before and after it sends its callback. */
export function probeRoutes({ context, timers }: ApiParts): Route[] {
  const rules = new Rules(context);
  const subscriptions = new Subscriptions(context);
  const probe = { path: '/v1/probe', access: 'key' } as const;

  async function erase(): Promise<void> {
    await subscriptions.delete(NO_DEVICE, PROBE_TOPIC);
    await rules.delete(PROBE_TOPIC);
    while (await eraseHistory(context, PROBE_TOPIC));
    await new Claims(context).delete(PROBE_CHANGE_ID);
    // A probe that arrived after its rule was deleted may have come under a rule of the user's with `firstAtOnce`.
    await new FirstAtOnceLocks(context).delete(PROBE_TOPIC);
    await timers.forget(PROBE_TOPIC);
  }

  return [
    route({
      ...probe,
      method: 'PUT',
      summary: `Prepare the topic ${PROBE_TOPIC} for the doctor's callback: a window of 1 s, and a subscriber that is no device`,
      async handle() {
        await erase();
        await rules.put(PROBE_TOPIC, { windowSeconds: 1 });
        await subscriptions.put(NO_DEVICE, { topic: PROBE_TOPIC });
      },
    }),
    route({ ...probe, method: 'DELETE', summary: "Erase all that the doctor's callback has stored", handle: erase }),
  ];
}
