import { EventEmitter } from 'node:events';
import type { Clock } from '../../shared/messaging/clock.ts';
import { PUSH_CHANNEL_NAMES, type PushChannelName } from '../../shared/push/channel.ts';
import { APNS_VARIABLE, FCM_VARIABLE } from '../../shared/settings/push-credentials.ts';
import type { Secrets } from '../../shared/settings/secrets.ts';
import { SETTING_VARIABLES, type Settings } from '../../shared/settings/settings.ts';
import { UserError } from '../../shared/user-error.ts';
import { startApns } from './apns.ts';
import type { ReceivedPush, SimulatedDevice } from './device.ts';
import { type ExpoService, startExpo } from './expo.ts';
import { startFcm } from './fcm.ts';
import { startWebPush } from './web-push.ts';

export interface Configuration {
  settings: Settings;
  secrets: Secrets;
}

/** The simulated push services, and the configuration that leads to them. */
export interface PushServices extends Configuration {
  /** The channels that are simulated: always Web Push, and the others unless they are set up. */
  channels: PushChannelName[];
  /** Emits what any simulated device gets. */
  events: EventEmitter<{ push: [PushChannelName, ReceivedPush] }>;
  expo?: ExpoService;
  addDevice(channel: PushChannelName): SimulatedDevice;
  stop(): void;
}

export async function startPushServices({ settings, secrets }: Configuration, clock: Clock): Promise<PushServices> {
  const { push } = secrets;
  if (settings.fcmOrigin && !push.fcm)
    throw new UserError(`${SETTING_VARIABLES.fcmOrigin} also needs ${FCM_VARIABLE}.`);
  if (settings.apnsOrigin && !push.apns)
    throw new UserError(`${SETTING_VARIABLES.apnsOrigin} also needs ${APNS_VARIABLE}.`);
  const events: PushServices['events'] = new EventEmitter();
  const watch = (device: SimulatedDevice): SimulatedDevice =>
    device.on('push', (received) => events.emit('push', device.registration.channel as PushChannelName, received));
  const [webPush, fcm, apns, expo] = await Promise.all([
    startWebPush(clock),
    push.fcm ? undefined : startFcm(clock, watch),
    push.apns ? undefined : startApns(clock, watch),
    push.expoAccessToken || settings.expoOrigin ? undefined : startExpo(clock, { onDevice: watch }),
  ]);
  const makers = {
    webpush: () => watch(webPush.addDevice(secrets.api.vapidPublicKey ?? '')),
    fcm: fcm?.device,
    apns: apns?.device,
    expo: expo?.device,
  };

  return {
    settings: {
      ...settings,
      webPushExtraOrigins: [...settings.webPushExtraOrigins, webPush.origin],
      fcmOrigin: fcm?.origin ?? settings.fcmOrigin,
      apnsOrigin: apns?.origin ?? settings.apnsOrigin,
      expoOrigin: expo?.origin ?? settings.expoOrigin,
    },
    secrets: { ...secrets, push: { ...push, fcm: fcm?.credentials ?? push.fcm, apns: apns?.credentials ?? push.apns } },
    channels: PUSH_CHANNEL_NAMES.filter((channel) => makers[channel]),
    events,
    expo,
    addDevice(channel) {
      const make = makers[channel];
      if (!make)
        throw new UserError(
          `There are no simulated "${channel}" devices. There are: ${PUSH_CHANNEL_NAMES.filter((name) => makers[name]).join(', ')}.`,
        );
      return make();
    },
    stop() {
      for (const service of [webPush, fcm, apns, expo]) service?.stop();
    },
  };
}
