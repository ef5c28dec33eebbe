import pMap from 'p-map';
import type { Outcome } from '../../shared/push/channel.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { destinationOf } from '../../shared/store/audiences/device.ts';
import type { Devices } from '../../shared/store/audiences/devices.ts';
import { describeError } from '../../shared/text.ts';
import type { Channels } from './channels.ts';
import type { DueDelivery } from './due-delivery.ts';
import { createConcluder } from './outcomes.ts';
import type { PushMaker } from './push-maker.ts';
import type { Attempt } from './report.ts';

export interface SendOptions {
  channels: Channels;
  pushFor: PushMaker;
  deadline: number;
}

interface Sent extends Attempt {
  due: DueDelivery;
  push: ReturnType<PushMaker>;
}

/** The limit is per push service, so that a slow service does not delay the others. */
const CONCURRENT_SENDS = 128;
/** The least number of `suspect` refusals that `reclassifyMassRefusals` takes for a fault in our own settings. */
const MASS_REFUSALS = 5;
const UNANSWERED = 'Its stream did not acknowledge the batch in time';

/** Sends the pushes that are due, and marks the devices that are gone. It never rejects, so that no outcome is lost. */
export function createSender(
  devices: Devices,
  runtime: Runtime,
): (dueDeliveries: DueDelivery[], options: SendOptions) => Promise<Attempt[]> {
  const { clock } = runtime;
  const conclude = createConcluder(devices, runtime);

  async function send(due: DueDelivery, { channels, pushFor, deadline }: SendOptions): Promise<Sent[]> {
    const { device, kindCounts, unread, event, delivery } = due;
    const made = pushFor(kindCounts, device, unread);
    const push = event ? { ...made, event, note: undefined } : made;
    if (clock.now() >= push.expiresAt) {
      const last = delivery.status === 'pending' && delivery.reason ? `: ${delivery.reason}` : '';
      due.delivery = { status: 'failed', reason: `Expired before it could be sent${last}` };
      return [];
    }
    const { channel } = device.registration;
    const outcome = await channels[channel]
      .send(destinationOf(device), push, deadline)
      .catch((error): Outcome => ({ status: 'rejected', reason: `It could not be sent: ${describeError(error)}` }));
    return [{ due, push, channel, outcome }];
  }

  return async (dueDeliveries, options) => {
    const jitter = Math.random();
    const sendAll = async ([service, alike]: [string, DueDelivery[]]): Promise<Sent[]> => {
      // Expo's channel fills its requests with what it is given at once, and limits them itself.
      const concurrency = service === 'expo' ? alike.length : CONCURRENT_SENDS;
      return reclassifyMassRefusals((await pMap(alike, (due) => send(due, options), { concurrency })).flat());
    };
    const sent = (await Promise.all([...Map.groupBy(dueDeliveries, serviceOf)].map(sendAll))).flat();
    const settle = async ({ due, push, outcome }: Sent): Promise<void> => {
      const { device, attempts, delivery } = due;
      const note = push.note ?? ('offer' in delivery ? UNANSWERED : undefined);
      due.delivery = await conclude(outcome, {
        device,
        attempts: attempts + 1,
        expiresAt: push.expiresAt,
        jitter,
        note,
      });
    };
    await pMap(sent, settle, { concurrency: 32 });
    return sent.map(({ channel, outcome, push }) => ({ channel, outcome, note: push.note }));
  };
}

function serviceOf({ device: { registration } }: DueDelivery): string {
  if (registration.channel === 'webpush') return registration.subscription.endpoint.split('/', 3).join('/');
  if (registration.channel === 'webhook') return new URL(registration.url).origin;
  return registration.channel === 'apns' ? `apns ${registration.environment}` : registration.channel;
}

/**
 * A wrong setting of ours can make a service call every token invalid. So if most of one service's answers say that,
 * they count as `misconfigured`, and the devices are not marked as gone.
 */
function reclassifyMassRefusals(sent: Sent[]): Sent[] {
  const suspects = new Set(sent.filter(({ outcome }) => outcome.status === 'gone' && outcome.suspect));
  if (suspects.size < MASS_REFUSALS || suspects.size <= sent.length / 2) return sent;
  return sent.map((one) =>
    suspects.has(one) && 'reason' in one.outcome
      ? { ...one, outcome: { status: 'misconfigured', reason: one.outcome.reason } }
      : one,
  );
}
