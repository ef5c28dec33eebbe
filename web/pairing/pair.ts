// Pairing asks for permission, subscribes to Web Push, and trades the link's code for a device.
import { type Client, GraphPushError, subscribeBrowser } from '../../client/index.ts';
import { clientFor, loadPairing, type Pairing, savePairing } from '../common/paired.ts';
import { messageOf } from '../common/request.ts';
import type { Bodies } from '../common/schemas.ts';
import { redeemCode } from './api.ts';
import { canGetPushes } from './browser.ts';

const NOT_ALLOWED = "Notifications are not allowed. Allow them in the browser's settings for this site";

/** The first release kept only the link's code, with which a browser cannot ask whether it is still paired. */
const OLD_KEY = 'graphpush-paired';
export const wasPairedBeforeSecrets = (code: string): boolean => localStorage.getItem(OLD_KEY) === code;

export const hasEnded = (error: unknown): error is GraphPushError =>
  error instanceof GraphPushError && error.status === 401;

export const localZone = (): string => Intl.DateTimeFormat().resolvedOptions().timeZone;

async function pushManager(): Promise<PushManager> {
  await navigator.serviceWorker.register('sw.js');
  return (await navigator.serviceWorker.ready).pushManager;
}

/** It has to be called straight after a tap, or Safari does not ask. */
export async function askForPermission(): Promise<void> {
  if ((await Notification.requestPermission()) !== 'granted') throw new Error(`${NOT_ALLOWED}, and try again.`);
}

/** Uses the link. Without a `device`, the browser gets only the inbox. */
export async function redeem(code: string, device?: Bodies['redemption']['device']): Promise<void> {
  const earlier = await loadPairing();
  const { deviceId, secret, inbox } = await redeemCode({ code, device });
  const codes = [...(earlier?.codes ?? [localStorage.getItem(OLD_KEY) ?? '']), code];
  await savePairing({ deviceId, secret, inbox, codes });
  // The browser has a new device now, so its earlier one is deleted. That fails harmlessly if its pairing has ended.
  if (earlier && earlier.deviceId !== deviceId)
    await clientFor(earlier)
      .unregister(earlier.deviceId)
      .catch(() => {});
}

export async function pair(code: string, publicKey: string): Promise<void> {
  await askForPermission();
  const registration = await subscribeBrowser(await pushManager(), publicKey).catch((error) => {
    throw new Error(`This browser could not reach its push service: ${messageOf(error)}`);
  });
  await redeem(code, { ...registration, locale: navigator.language, timeZone: localZone() });
}

/**
 * Tells graphpush the browser's subscription as it is now, since not every browser reports a change to its service
 * worker. Resolves to why notifications do not work, if they do not, and rejects if the pairing has ended.
 */
export async function renew({ deviceId }: Pairing, client: Client): Promise<string | undefined> {
  try {
    if (canGetPushes && Notification.permission === 'granted') {
      await client.registerBrowser(deviceId, await pushManager());
      return undefined;
    }
    await client.getDevice(deviceId);
    if (!canGetPushes) return 'This browser cannot get notifications.';
    return Notification.permission === 'denied' ? `${NOT_ALLOWED}.` : 'Notifications have not been turned on.';
  } catch (error) {
    if (hasEnded(error)) throw error;
    return `Notifications could not be renewed. ${messageOf(error)}`;
  }
}
