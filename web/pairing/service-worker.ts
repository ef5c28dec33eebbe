// The pairing page's service worker: shows each push, and opens its link.
const worker = self as unknown as ServiceWorkerGlobalScope;

/** The members of a Web Push's payload that a notification shows. */
interface Content {
  title: string;
  body?: string;
  tag?: string;
  link?: string;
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
  const { link } = event.notification.data;
  if (link) event.waitUntil(worker.clients.openWindow(link));
});

/**
 * Shows a push. Most browsers replace a notification that has the same tag, but iOS shows both, so the earlier one is
 * closed here. It is closed only after the new one is shown, so that no failure can keep a push from being shown, and
 * so that browsers which replace by tag do not alert again for a repeat.
 */
async function show({ title, body, tag, link, silent }: Content): Promise<void> {
  const id = crypto.randomUUID();
  await worker.registration.showNotification(title, { body, tag, silent, data: { link, id } });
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
