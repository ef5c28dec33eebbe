import { afterAll, expect, test } from 'vitest';
import { sample, startPipeline } from '../../local/testing/index.ts';
import { openPhone } from './phone.ts';

const pipeline = await startPipeline({ windowSeconds: 0 });
afterAll(() => pipeline.stop());

const newLink = async (topic = 'page:1') => (await pipeline.api.call('POST', '/pairings', { topics: [topic] })).url;
const headingOf = (page) => expect.poll(() => page.locator('h1').textContent());

test('a link pairs the browser once, and its service worker shows pushes and opens their link', async () => {
  const { page, errors, relayNext, shown, tap } = await openPhone(pipeline);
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

  expect(await tap('Messenger')).toBe(link);
  expect(errors).toEqual([]);

  const other = await openPhone(pipeline);
  await other.page.goto(url);
  await expect.poll(() => other.page.locator('main').textContent()).toContain('This link has been used');
});

test('where a tag replaces nothing, as on iOS, the service worker closes the earlier notification', async () => {
  const { context, page } = await openPhone(pipeline);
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

test('a changed subscription is renewed, and the page says so once the device is deleted', async () => {
  const { context, page } = await openPhone(pipeline);
  const callback = sample('page.comment', { id: '77' });
  await page.goto(await newLink(callback.topic));
  await page.getByRole('button', { name: 'Turn on' }).click();
  await headingOf(page).toBe('Notifications are on');
  await pipeline.settle();

  const renewed = pipeline.local.pushServices.addDevice('webpush');
  await context.serviceWorkers()[0].evaluate((subscription) => {
    PushManager.prototype.subscribe = async () => ({ toJSON: () => subscription });
    return new Promise((waitUntil) =>
      self.dispatchEvent(Object.assign(new Event('pushsubscriptionchange'), { waitUntil })),
    );
  }, renewed.registration.subscription);
  await pipeline.send(callback);
  expect(renewed.attempts).toBe(1);

  await page.reload();
  await expect.poll(() => page.locator('main').textContent()).toContain('This device is paired');
  const [{ deviceId }] = await pipeline.api.list(`/topics/${callback.topic}/subscribers`);
  await pipeline.api.call('DELETE', `/devices/${deviceId}`);
  await page.reload();
  await headingOf(page).toBe('This device is not paired');
});

test('a refused permission says what to do, and leaves the link good', async () => {
  const { page } = await openPhone(pipeline, []);
  const url = await newLink();
  await page.goto(url);
  await page.getByRole('button', { name: 'Turn on' }).click();
  await expect.poll(() => page.getByRole('alert').textContent()).toContain("Allow them in the browser's settings");
  await page.reload();
  await headingOf(page).toBe('Get notifications here');
});

test('with the features of Safari on iOS, it has a manifest and asks to be put on the Home Screen', async () => {
  const { page } = await openPhone(pipeline);
  await page.addInitScript('navigator.standalone = false; delete window.PushManager');
  await page.goto(await newLink());
  await headingOf(page).toBe('Add this page to your Home Screen');
  const { errors, data } = await (await page.context().newCDPSession(page)).send('Page.getAppManifest');
  expect([errors, JSON.parse(data).display]).toEqual([[], 'standalone']);
});

test('Facebook Login leads to pairing for the Pages of the user', async () => {
  const { page } = await openPhone(pipeline);
  await page.goto(`${pipeline.url}/login`);
  await page.getByRole('link', { name: 'Continue as' }).click();
  await expect.poll(() => page.locator('code').allTextContents()).toContain('page:410000000000001');
});
