import { fingerprint } from '../../shared/json.ts';
import type { Channel, ChannelName } from '../../shared/push/channel.ts';
import { createWebPush } from '../../shared/push/web-push.ts';
import type { Runtime } from '../../shared/runtime.ts';
import type { Secrets } from '../../shared/settings/secrets.ts';

export type Channels = Record<ChannelName, Channel>;

/** Gives the channels. They are kept between invocations, with their connections, until their credentials change. */
export function keepChannels(runtime: Runtime): { get(): Promise<Channels>; close(): void } {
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

function createChannels({ vapid, vapidSubject }: Secrets['push'], { settings, clock }: Runtime): Channels {
  const { vapidSubject: subject = vapidSubject, webPushExtraOrigins: extraOrigins } = settings;
  return {
    webpush:
      vapid && subject
        ? createWebPush({ keys: vapid, subject, extraOrigins, clock })
        : missing('Web Push is not set up'),
    fcm: missing('This version cannot send through FCM'),
    apns: missing('This version cannot send through APNs'),
  };
}

function missing(reason: string): Channel {
  return { send: async () => ({ status: 'misconfigured', reason }), close() {} };
}
