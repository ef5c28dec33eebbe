// Pairing asks for permission, subscribes to Web Push, and trades the link's code for a device.
import { type Client, GraphPushError, subscribeBrowser } from '../../client/index.ts';
import { loadPairing, type Pairing, savePairing } from '../common/paired.ts';
import { messageOf } from '../common/request.ts';
import { redeemCode } from './api.ts';
import { canGetPushes } from './browser.ts';

export const NOT_ALLOWED = "Notifications are not allowed. Allow them in the browser's settings for this site";

/** Version 0.1 kept only the link's code, with which a browser cannot ask whether it is still paired. */
const OLD_KEY = 'graphpush-paired';
export const wasPairedBeforeSecrets = (code: string): boolean => localStorage.getItem(OLD_KEY) === code;

export const hasEnded = (error: unknown): error is GraphPushError =>
  error instanceof GraphPushError && error.status === 401;

export const localZone = (): string => Intl.DateTimeFormat().resolvedOptions().timeZone;

async function pushManager(): Promise<PushManager> {
  await navigator.serviceWorker.register('sw.js');
  return (await navigator.serviceWorker.ready).pushManager;
}

export async function pair(code: string, publicKey: string): Promise<void> {
  // This has to come first, because Safari asks only straight after a tap.
  if ((await Notification.requestPermission()) !== 'granted') throw new Error(`${NOT_ALLOWED}, and try again.`);
  const registration = await subscribeBrowser(await pushManager(), publicKey).catch((error) => {
    throw new Error(`This browser could not reach its push service: ${messageOf(error)}`);
  });
  const device = { ...registration, locale: navigator.language, timeZone: localZone() };
  const { deviceId, secret, inbox } = await redeemCode({ code, device });
  const earlier = (await loadPairing())?.codes ?? [localStorage.getItem(OLD_KEY) ?? ''];
  await savePairing({ deviceId, secret, inbox, codes: [...earlier, code] });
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
    return `${NOT_ALLOWED}.`;
  } catch (error) {
    if (hasEnded(error)) throw error;
    return `Notifications could not be renewed. ${messageOf(error)}`;
  }
}
