// The pairing page's service worker: shows each push, and opens its link.
const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));

worker.addEventListener('install', () => worker.skipWaiting());

worker.addEventListener('push', (event) => {
  const { title, body, tag, link } = contentOf(event);
  event.waitUntil(worker.registration.showNotification(title, { body, tag, data: { link } }));
});

worker.addEventListener('notificationclick', (event) => {
  event.notification.close();
  const { link } = event.notification.data;
  if (link) event.waitUntil(worker.clients.openWindow(link));
});

/**
 * Safari ends a subscription whose pushes show nothing, so even an unreadable one gets a title.
 * @param {PushEvent} event
 * @returns {{ title: string, body?: string, tag?: string, link?: string }}
 */
function contentOf(event) {
  const fallback = { title: 'Something has changed' };
  try {
    return { ...fallback, ...event.data?.json() };
  } catch {
    return fallback;
  }
}
