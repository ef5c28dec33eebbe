import { afterEach, expect, test } from 'vitest';
import { StoreContext } from '../../shared/store/context.ts';
import { Rules } from '../../shared/store/topics/rules.ts';
import { NARROW, openConsole, WIDE } from './console.ts';

const { pipeline, api, page, textOf, click, field, open, problemAt, answer } = await openConsole();
const { aws, resources } = pipeline.local.backend;
/** Writes past the API, as an earlier version did that took any spelling. */
const store = new Rules(new StoreContext({ aws, resources, clock: { now: () => pipeline.now() } }));

const WHATSAPP = 'whatsapp_business_account:*';
const storedRules = () => expect.poll(() => api.list('/rules'));

afterEach(async () => {
  for (const { pattern } of await api.list('/rules')) await store.delete(pattern);
});

test('a rule is previewed, saved and edited', async () => {
  await click('link', 'Rules');
  await click('link', 'New rule');
  await field('Pattern').fill('page:*');
  await field('Body').fill('{{ count }} new');
  await textOf('.preview').toContain('15 new');
  await click('button', 'Save');

  await page.getByRole('link', { name: /^page:/ }).click();
  await field('Window, in seconds').fill('30');
  await page.keyboard.press('Enter');
  await textOf('main').toContain('30 s');
  await storedRules().toEqual([
    { pattern: 'page:*', windowSeconds: 30, templates: { default: { body: '{{ count }} new' } } },
  ]);
});

test('editing a rule keeps its options for apps, and can add to them', async () => {
  const options = {
    sound: false,
    android: { channelId: 'a', dataOnly: true },
    apns: { category: 'B', mutableContent: true, interruptionLevel: 'passive' },
  };
  await api.call('PUT', '/rules/instagram:*', { ...options, data: { screen: 'inbox' } });
  await open('rules/instagram:*');
  await click('button', 'Add custom data');
  await page.keyboard.type('post');
  await field('Data value').last().fill('{{ latest[0].ref.postId }}');
  await click('button', 'Save');
  await storedRules().toEqual([
    { pattern: 'instagram:*', ...options, data: { screen: 'inbox', post: '{{ latest[0].ref.postId }}' } },
  ]);
});

test('a new rule replaces one with the same clean pattern only after asking', async () => {
  await open('rules/new');
  await field('Pattern').fill('WhatsApp:*');
  // The other rule comes while the editor is open.
  await api.call('PUT', `/rules/${WHATSAPP}`, { private: true });
  expect(await answer('Save', false)).toMatch(/a rule for whatsapp_business_account:\* already.*It is private/);
  await storedRules().toEqual([{ pattern: WHATSAPP, private: true }]);
  await page.locator('form[aria-busy=false]:has(.editor)').waitFor();
  await answer('Save', true);
  await storedRules().toEqual([{ pattern: WHATSAPP }]);
});

test('an edit replaces what someone else has saved meanwhile only after asking', async () => {
  await api.call('PUT', '/rules/page:1', {});
  await open('rules/page:1');
  await api.call('PUT', '/rules/page:1', { private: true });
  expect(await answer('Save', false)).toContain('has been changed since you opened it');
  await storedRules().toEqual([{ pattern: 'page:1', private: true }]);
});

test('a mistyped rule is marked, and can be deleted or moved without harm to the clean one', async () => {
  await store.put('whatsapp:*', { windowSeconds: 9 });
  await store.put('Page:1', { private: true });
  await store.put(WHATSAPP, { private: true });
  await open('rules');
  await textOf('main').toMatch(/whatsapp:\*\s+never matches/);
  await open('rules/whatsapp:*');
  expect(await answer('Save', false)).toContain('already');
  await answer('Delete', true);
  await textOf('main h1').toBe('Rules');
  await open('rules/Page:1');
  await click('button', 'Save');
  await storedRules().toEqual([
    { pattern: 'page:1', private: true },
    { pattern: WHATSAPP, private: true },
  ]);
});

test("it warns before a narrower rule turns off a wider one's private, whichever is saved last", async () => {
  await api.call('PUT', '/rules/page:*', { private: true });
  await api.call('PUT', '/rules/instagram:2', {});
  await open('rules/new');
  await field('Pattern').fill('page:1');
  await textOf('.warning').toContain('The rule for page:* is private');
  expect(await answer('Save', false)).toContain('The rule for page:* is private');
  await page.getByLabel('Private').check();
  await textOf('main').not.toContain('is private');

  await field('Pattern').fill('*');
  await textOf('.warning').toContain('instagram:2');
  expect(await answer('Save', false)).toContain('instagram:2');
  expect(await api.list('/rules')).toHaveLength(2);
});

test('deleting a private rule says what is lost', async () => {
  await api.call('PUT', '/rules/page:*', { private: true });
  await open('rules/page:*');
  expect(await answer('Delete', true)).toContain('It is private');
  await storedRules().toEqual([]);
});

test("the preview is of the rule's own topic or object", async () => {
  await api.call('PUT', '/topics/instagram:5', { name: 'Kiln Club' });
  await open('rules/new');
  await field('Pattern').fill('whatsapp:*');
  await textOf('.preview').toMatch(/WhatsApp.*12 messages/s);
  await field('Pattern').fill('instagram:5');
  await textOf('.preview').toContain('Kiln Club · Instagram');
  await field('Pattern').fill('*');
  await field('Product to preview').selectOption('Threads');
  await textOf('.preview').toContain('12 comments and 3 mentions');
});

test('the preview stays in view beside the fields, and on a phone follows the templates', async () => {
  await open('rules/new');
  await textOf('.preview').toContain('Several');
  for (const label of ['Pattern', 'Body', 'iOS category']) {
    await field(label).focus();
    const { y, height } = await page.locator('.preview').boundingBox();
    expect([y >= 0, y + height <= WIDE.height], label).toEqual([true, true]);
  }
  await page.setViewportSize(NARROW);
  const body = await field('Body').boundingBox();
  const sample = await page.locator('.preview .notification').first().boundingBox();
  await page.setViewportSize(WIDE);
  expect(sample.y + sample.height - body.y).toBeLessThan(NARROW.height);
});

test('a problem is at its field, under its label, and goes when the field is mended', async () => {
  await open('rules/new');
  await click('button', 'Add a locale');
  await click('button', 'Add custom data');
  await field('Locale').last().fill('de');
  await field('Data name').fill('screen');
  await field('Data value').fill('inbox');
  const cases = [
    [field('Body').last(), '{{ nope }}', /^Body: .*"nope"/, 'Neu'],
    [field('Locale').last(), 'default', /^Locale: there are two/, 'de'],
    [field('Window, in seconds'), 'soon', /^Window, in seconds: must be a whole number/, ''],
    [field('Slide up to, in seconds'), '5', /^Slide up to, in seconds: needs a "Window, in seconds"/, ''],
    [field('Urgent kinds'), 'lead, gossip', /^Urgent kinds: must be one of: message, comment/, 'lead'],
    [field('Link'), '{{ windowSeconds }}', /^Link: has no variable "windowSeconds"/, ''],
    [field('Data name'), 'aps', /^Data name: .*APNs/, 'screen'],
    [field('Data value'), '{{ nope }}', /^Data value: .*"nope"/, 'inbox'],
  ];
  await field('Body').first().fill('New');
  for (const [control, wrong, problem, mended] of cases) {
    await control.fill(wrong);
    await problemAt(control).toMatch(problem);
    await control.fill(mended);
    await problemAt(control).toBe('');
  }

  await field('Pattern').fill('https://www.facebook.com/harbour');
  await click('button', 'Save');
  await problemAt(field('Pattern')).toMatch(/^Pattern: is a web address/);
  await expect.poll(() => page.evaluate('document.activeElement.name')).toBe('pattern');
  await field('Pattern').fill('page:1');
  await expect.poll(() => page.getByRole('alert').count()).toBe(0);
});

test('unsaved edits outlast a look at another page, until they are discarded or saved', async () => {
  await open('rules/new');
  await field('Body').fill('Half done');
  await click('link', 'Devices');
  await textOf('main h1').toBe('Devices');
  await page.goBack();
  expect(await field('Body').inputValue()).toBe('Half done');
  await click('button', 'Discard them');
  await expect.poll(() => field('Body').inputValue()).toBe('');

  await field('Pattern').fill('page:*');
  await click('button', 'Save');
  await textOf('main h1').toBe('Rules');
  await click('link', 'New rule');
  expect(await field('Pattern').inputValue()).toBe('');
});

test('a rule opens by any spelling, and saving drops neither line breaks nor a row, and tells of a deletion', async () => {
  const link = '{% liquid\necho "https://example.com/"\n%}';
  await api.call('PUT', `/rules/${WHATSAPP}`, { link });
  await open('rules/whatsapp:*');
  await field('Link').press('Control+End');
  await field('Link').press('a');
  await click('button', 'Add custom data');
  await field('Data name').fill('screen');
  await click('button', 'Save');
  await problemAt(field('Data value')).toMatch(/^Data value: is needed/);
  await field('Data value').fill('inbox');
  await store.delete(WHATSAPP);
  expect(await answer('Save', true)).toContain('has been deleted since you opened it');
  await storedRules().toEqual([{ pattern: WHATSAPP, link: `${link}a`, data: { screen: 'inbox' } }]);
});

test('a slow save leaves the user on the page that they have gone to', async () => {
  await open('rules/new');
  await field('Pattern').fill('page:*');
  const { promise: hasLeft, resolve } = Promise.withResolvers();
  await page.route('**/v1/rules/*', (route) => hasLeft.then(() => route.continue()), { times: 1 });
  await click('button', 'Save');
  await click('link', 'Queues');
  const saved = page.waitForResponse('**/v1/rules/*');
  resolve();
  await saved;
  await page.waitForResponse('**/simulated/pushes');
  await textOf('main h1').toBe('Queues');
});

test('a page that could not be loaded comes once graphpush answers again', async () => {
  await api.call('PUT', '/rules/page:*', {});
  await open('devices');
  await page.route('**/v1/rules?*', (route) => route.abort(), { times: 1 });
  await click('link', 'Rules');
  await textOf('main').toContain('cannot be reached');
  await textOf('main').toContain('page:*');
});
