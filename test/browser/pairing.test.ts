import { once } from 'node:events';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { sample, startPipeline } from '../../local/testing/index.ts';
import { openBrowser } from './chromium.ts';

const pipeline = await startPipeline({ windowSeconds: 0 });
afterAll(() => pipeline.stop());

const newLink = async (topic = 'page:1') => (await pipeline.api.call('POST', '/pairings', { topics: [topic] })).url;
const headingOf = (page) => expect.poll(() => page.locator('h1').textContent());

/**
 * Chromium's own push service is Google's. So the page is given a simulated browser's subscription, and what that
 * browser decrypts is handed to the real service worker through the DevTools protocol.
 */
async function openPhone(permissions = ['notifications']) {
  const browser = await openBrowser({ permissions });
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
  return { ...browser, relayNext: () => once(device, 'push').then(relay), shown };
}

test('a link pairs the browser once, and its service worker shows pushes and opens their link', async () => {
  const { context, page, errors, relayNext, shown } = await openPhone();
  const callback = sample('page.message', { text: '<b>Zoë</b> 🍮' });
  const link = 'https://example.com/inbox';
  const url = await newLink(callback.topic);
  await pipeline.api.call('PUT', '/rules/*', { link });

  await page.goto(url);
  await Promise.all([relayNext(), page.getByRole('button', { name: 'Turn on' }).click()]);
  await headingOf(page).toBe('Notifications are on');
  const { publicKey } = await pipeline.api.call('GET', '/webpush/key');
  expect(await page.evaluate('subscribedWith')).toEqual({ userVisibleOnly: true, applicationServerKey: publicKey });
  await expect.poll(shown).toMatchObject([{ title: 'Notifications are on' }]);

  await Promise.all([relayNext(), pipeline.send(callback)]);
  await expect.poll(shown).toContainEqual({ title: 'Messenger', body: '<b>Zoë</b> 🍮', link });

  // No program can tap a notification, and only a real tap may open a window.
  const opened = await context.serviceWorkers()[0].evaluate(async () => {
    const notification = (await self.registration.getNotifications()).find(({ data }) => data.link);
    return new Promise((resolve) => {
      self.clients.openWindow = async (address) => resolve(address);
      self.dispatchEvent(new NotificationEvent('notificationclick', { notification }));
    });
  });
  expect(opened).toBe(link);
  expect(errors).toEqual([]);

  const other = await openPhone();
  await other.page.goto(url);
  await expect.poll(() => other.page.locator('main').textContent()).toContain('This link has been used');
});

test('where a tag replaces nothing, as on iOS, the service worker closes the earlier notification', async () => {
  const { context, page } = await openPhone();
  await page.goto(await newLink());
  await page.getByRole('button', { name: 'Turn on' }).click();
  await headingOf(page).toBe('Notifications are on');
  const left = await context.serviceWorkers()[0].evaluate(async () => {
    const shown = new Set();
    self.registration.showNotification = async (title, options) => {
      const notification = { title, ...options, close: () => shown.delete(notification) };
      shown.add(notification);
    };
    self.registration.getNotifications = async () => [...shown];
    const waits = [];
    for (const [title, tag] of [
      ['first', 'a'],
      ['other', 'b'],
      ['repeat', 'a'],
    ]) {
      const event = new PushEvent('push', { data: JSON.stringify({ title, tag }) });
      self.dispatchEvent(Object.assign(event, { waitUntil: (promise) => waits.push(promise) }));
    }
    await Promise.all(waits);
    return [...shown].map(({ title }) => title);
  });
  expect(left).toEqual(['other', 'repeat']);
});

test('a refused permission says what to do, and leaves the link good', async () => {
  const { page } = await openPhone([]);
  const url = await newLink();
  await page.goto(url);
  await page.getByRole('button', { name: 'Turn on' }).click();
  await expect.poll(() => page.getByRole('alert').textContent()).toContain("Allow them in the browser's settings");
  await page.reload();
  await headingOf(page).toBe('Get notifications here');
});

test('with the features of Safari on iOS, it has a manifest and asks to be put on the Home Screen', async () => {
  const { page } = await openPhone();
  await page.addInitScript('navigator.standalone = false; delete window.PushManager');
  await page.goto(await newLink());
  await headingOf(page).toBe('Add this page to your Home Screen');
  const { errors, data } = await (await page.context().newCDPSession(page)).send('Page.getAppManifest');
  expect([errors, JSON.parse(data).display]).toEqual([[], 'standalone']);
});

test('Facebook Login leads to pairing for the Pages of the user', async () => {
  const { page } = await openPhone();
  await page.goto(`${pipeline.url}/login`);
  await page.getByRole('link', { name: 'Continue as' }).click();
  await expect.poll(() => page.locator('code').allTextContents()).toContain('page:410000000000001');
});
