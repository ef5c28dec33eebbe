import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { openBrowser } from './chromium.ts';

/**
 * Chromium's own push service is Google's. So the page is given a simulated browser's subscription, and what that
 * browser decrypts is handed to the real service worker through the DevTools protocol.
 */
export async function openPhone(pipeline, permissions = ['notifications']) {
  const browser = await openBrowser({ permissions, viewport: { width: 390, height: 780 } });
  const { context, page } = browser;
  onTestFinished(() => context.close());
  const device = pipeline.local.pushServices.addDevice('webpush');
  await context.addInitScript((subscription) => {
    PushManager.prototype.subscribe = async (options) => {
      window.subscribedWith = options;
      return { toJSON: () => subscription };
    };
  }, device.registration.subscription);

  const devTools = await context.newCDPSession(page);
  const registered = new Promise((resolve) =>
    devTools.on('ServiceWorker.workerRegistrationUpdated', ({ registrations: [one] }) => one && resolve(one)),
  );
  await devTools.send('ServiceWorker.enable');
  async function relay([push]) {
    const { registrationId } = await registered;
    const message = { origin: pipeline.url, registrationId, data: JSON.stringify(push) };
    const [worker] = context.serviceWorkers();
    // Chromium forgets a notification if the list is read while it is being shown, so wait for that to end.
    await worker.evaluate(() => {
      const show = ServiceWorkerRegistration.prototype.showNotification.bind(self.registration);
      self.isShown = new Promise((resolve) => {
        self.registration.showNotification = (...args) => show(...args).then(resolve);
      });
    });
    await devTools.send('ServiceWorker.deliverPushMessage', message);
    await worker.evaluate('isShown');
  }
  const shown = () =>
    page.evaluate(async () => {
      const notifications = await (await navigator.serviceWorker.ready).getNotifications();
      return notifications.map(({ title, body, data }) => ({ title, body, link: data.link }));
    });
  /** No program can tap a notification, and only a real tap may open a window. Gives the address that it would open. */
  const tap = (title) =>
    context.serviceWorkers()[0].evaluate(async (title) => {
      const notification = (await self.registration.getNotifications()).find((one) => one.title === title);
      return new Promise((resolve) => {
        self.clients.openWindow = async (address) => resolve(address);
        self.dispatchEvent(
          Object.assign(new NotificationEvent('notificationclick', { notification }), { waitUntil() {} }),
        );
      });
    }, title);
  return { ...browser, relayNext: () => once(device, 'push').then(relay), shown, tap };
}
