import type { Registration } from './types.ts';

interface SubscriptionLike {
  toJSON(): { endpoint?: string; keys?: Record<string, string> };
  unsubscribe(): Promise<unknown>;
}

/** A service worker registration's `pushManager`. It is spelled out so that the client needs no types of the DOM. */
export interface PushManagerLike {
  subscribe(options: { userVisibleOnly: boolean; applicationServerKey: string }): Promise<SubscriptionLike>;
  getSubscription(): Promise<SubscriptionLike | null>;
}

/**
 * Gives a browser's Web Push subscription for a key, and makes one if it has none. With `replace`, or if the browser
 * has one for another key, the old one ends first.
 */
export async function subscribeBrowser(
  pushManager: PushManagerLike,
  publicKey: string,
  { replace = false } = {},
): Promise<Extract<Registration, { channel: 'webpush' }>> {
  if (replace) await (await pushManager.getSubscription())?.unsubscribe();
  try {
    const subscription = await pushManager.subscribe({ userVisibleOnly: true, applicationServerKey: publicKey });
    const { endpoint = '', keys: { p256dh = '', auth = '' } = {} } = subscription.toJSON();
    return { channel: 'webpush', subscription: { endpoint, keys: { p256dh, auth } } };
  } catch (error) {
    // This error means that a subscription under another key is in the way.
    if (replace || (error as Error).name !== 'InvalidStateError') throw error;
    return subscribeBrowser(pushManager, publicKey, { replace: true });
  }
}
