import type { Clock } from '../../shared/messaging/clock.ts';
import type { Secrets } from '../../shared/settings/secrets.ts';
import type { SimulatedDevice } from './device.ts';
import { startWebPush } from './web-push.ts';

/** The simulated push services. */
export interface PushServices {
  webPushOrigin: string;
  addDevice(): SimulatedDevice;
  stop(): void;
}

export async function startPushServices({ secrets, clock }: { secrets: Secrets; clock: Clock }): Promise<PushServices> {
  const { origin, addDevice, stop } = await startWebPush(clock);
  return { webPushOrigin: origin, addDevice: () => addDevice(secrets.api.vapidPublicKey ?? ''), stop };
}
