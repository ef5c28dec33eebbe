// The service worker of the pairing page and the inbox page. It shows each push, opens its link, and keeps a paired
// browser's subscription up to date.
import { showBadge } from '../common/badge.ts';
import { clientFor, loadPairing, PUSH_CHANNEL } from '../common/paired.ts';

const worker = self as unknown as ServiceWorkerGlobalScope;

/** The members of a Web Push's payload that a notification shows. */
interface Content {
  title: string;
  body?: string;
  tag?: string;
  link?: string;
  topic?: string;
  unread?: number;
  silent?: boolean;
}

worker.addEventListener('install', () => worker.skipWaiting());

/**
 * Pushes are shown one at a time, because Chromium forgets a notification if the list is read while it is being shown.
 */
let showing = Promise.resolve();

worker.addEventListener('push', (event) => {
  const showThis = () => show(contentOf(event));
  showing = showing.then(showThis, showThis);
  event.waitUntil(showing);
});

worker.addEventListener('notificationclick', (event) => {
  event.notification.close();
  const { link, topic } = event.notification.data;
  event.waitUntil(link ? worker.clients.openWindow(link) : openInbox(topic));
});

worker.addEventListener('pushsubscriptionchange', (event) => event.waitUntil(renew()));

async function renew(): Promise<void> {
  const pairing = await loadPairing();
  if (pairing) await clientFor(pairing).registerBrowser(pairing.deviceId, worker.registration.pushManager);
}

/** Opens the inbox at a topic, in the window that has it already if there is one. */
async function openInbox(topic?: string): Promise<void> {
  if (!(await loadPairing())?.inbox) return;
  const page = new URL('inbox', worker.registration.scope).href;
  const address = topic ? `${page}#/topics/${encodeURIComponent(topic)}` : page;
  const open = (await worker.clients.matchAll({ type: 'window' })).find(({ url }) => url.split('#')[0] === page);
  if (open) await (await open.focus()).navigate(address);
  else await worker.clients.openWindow(address);
}

/**
 * Shows a push. Most browsers replace a notification that has the same tag, but iOS shows both, so the earlier one is
 * closed here. It is closed only after the new one is shown, so that no failure can keep a push from being shown, and
 * so that browsers which replace by tag do not alert again for a repeat.
 */
async function show({ title, body, tag, link, topic, unread, silent }: Content): Promise<void> {
  const id = crypto.randomUUID();
  await worker.registration.showNotification(title, { body, tag, silent, data: { link, topic, id } });
  if (unread !== undefined) await showBadge(unread);
  new BroadcastChannel(PUSH_CHANNEL).postMessage(topic);
  if (!tag) return;
  const alike = await worker.registration.getNotifications({ tag });
  for (const earlier of alike) if (earlier.tag === tag && earlier.data?.id !== id) earlier.close();
}

/** Safari ends a subscription whose pushes show nothing, so even an unreadable one gets a title. */
function contentOf(event: PushEvent): Content {
  const fallback = { title: 'Something has changed' };
  try {
    return { ...fallback, ...event.data?.json() };
  } catch {
    return fallback;
  }
}
