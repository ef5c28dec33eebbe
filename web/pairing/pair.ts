// Pairing asks for permission, subscribes to Web Push, and trades the link's code for a device.
import { messageOf } from '../common/request.ts';
import { redeemCode } from './api.ts';

const PAIRED = 'graphpush-paired';

export const wasPairedWith = (code: string): boolean => localStorage.getItem(PAIRED) === code;

export async function pair(code: string, publicKey: string): Promise<void> {
  // This has to come first, because Safari asks only straight after a tap.
  if ((await Notification.requestPermission()) !== 'granted') {
    throw new Error(
      "Notifications are not allowed. Allow them in the browser's settings for this site, and try again.",
    );
  }
  const { endpoint = '', keys: { p256dh = '', auth = '' } = {} } = (await subscribe(publicKey)).toJSON();
  await redeemCode({
    code,
    device: {
      channel: 'webpush',
      subscription: { endpoint, keys: { p256dh, auth } },
      locale: navigator.language,
      timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone,
    },
  });
  localStorage.setItem(PAIRED, code);
}

async function subscribe(publicKey: string): Promise<PushSubscription> {
  await navigator.serviceWorker.register('sw.js');
  const { pushManager } = await navigator.serviceWorker.ready;
  const options = { userVisibleOnly: true, applicationServerKey: publicKey };
  return pushManager.subscribe(options).catch(async (error: Error) => {
    // This error means that a subscription under another key is in the way.
    const other = error.name === 'InvalidStateError' && (await pushManager.getSubscription());
    if (!other) throw new Error(`This browser could not reach its push service: ${messageOf(error)}`);
    await other.unsubscribe();
    return pushManager.subscribe(options);
  });
}
