import { fingerprint } from '../../shared/json.ts';
import { createApns } from '../../shared/push/apns.ts';
import type { Channel, ChannelName } from '../../shared/push/channel.ts';
import { createExpo } from '../../shared/push/expo.ts';
import { createFcm } from '../../shared/push/fcm.ts';
import { createWebPush } from '../../shared/push/web-push.ts';
import { createWebhookChannel } from '../../shared/push/webhook.ts';
import type { Runtime } from '../../shared/runtime.ts';
import type { Secrets } from '../../shared/settings/secrets.ts';

export type Channels = Record<ChannelName, Channel>;

/**
 * Creates the channels on first use, and keeps them and their connections between invocations until the credentials
 * change.
 */
export function cacheChannels(runtime: Runtime): { get(): Promise<Channels>; close(): void } {
  let kept: { version: string; channels: Channels } | undefined;

  function close(): void {
    for (const channel of Object.values(kept?.channels ?? {})) channel.close();
    kept = undefined;
  }

  async function get(): Promise<Channels> {
    const credentials = await runtime.secrets('push');
    const version = fingerprint(credentials);
    if (kept?.version !== version) close();
    kept ??= { version, channels: createChannels(credentials, runtime) };
    return kept.channels;
  }

  return { get, close };
}

function createChannels(credentials: Secrets['push'], { settings, clock }: Runtime): Channels {
  const { vapid, vapidSubject, fcm, apns, expoAccessToken } = credentials;
  const { vapidSubject: subject = vapidSubject, webPushExtraOrigins: extraOrigins } = settings;
  return {
    webpush: vapid && subject ? createWebPush({ keys: vapid, subject, extraOrigins, clock }) : missing('Web Push'),
    fcm: fcm ? createFcm({ credentials: fcm, origin: settings.fcmOrigin, clock }) : missing('FCM'),
    apns: apns ? createApns({ credentials: apns, origin: settings.apnsOrigin, clock }) : missing('APNs'),
    expo: createExpo({ accessToken: expoAccessToken, origin: settings.expoOrigin, clock }),
    webhook: createWebhookChannel({ extraOrigins: settings.webhookExtraOrigins, clock }),
  };
}

function missing(service: string): Channel {
  const reason = `${service} is not set up. Give "graphpush setup" its credentials.`;
  return { send: async () => ({ status: 'misconfigured', reason }), close() {} };
}
