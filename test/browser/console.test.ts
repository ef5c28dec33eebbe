import { afterAll, afterEach, expect, test } from 'vitest';
import { startPipeline } from '../../local/testing/index.ts';
import { Queues } from '../../shared/messaging/index.ts';
import { openBrowser } from './chromium.ts';

const pipeline = await startPipeline({ windowSeconds: 1 });
const { context, page, errors } = await openBrowser();
afterAll(() => Promise.all([context.close(), pipeline.stop()]));
afterEach(() => expect(errors).toEqual([]));

const HTML = '<img src=x onerror="document.title=1"><b>bold</b>';
const click = (role, name) => page.getByRole(role, { name, exact: true }).first().click();
const textOf = (selector) => expect.poll(() => page.locator(selector).innerText());

test('it needs the API key, or a link', async () => {
  await page.goto(`${pipeline.url}/console`);
  await page.getByLabel('API key').fill('wrong');
  await page.keyboard.press('Enter');
  await textOf('main').toContain('The API key is wrong');
  await page.goto((await pipeline.api.call('POST', '/console/links')).url);
  await textOf('main').toContain('Nothing has arrived');
  expect(page.url()).not.toContain('code=');
});

test('a test event arrives, as text, and its trace leads to the device', async () => {
  await click('button', 'Test event');
  await page.getByLabel('Text').fill(HTML);
  await page.getByLabel('Subscribe a new simulated device').selectOption('iPhone');
  await click('button', 'Send');
  await textOf('main').toContain(HTML);
  await textOf('aside').toContain(`Orla Venn commented: ${HTML}`);

  await click('link', 'Trace');
  await textOf('main').toMatch(/Callback.*<img src=x.*Batch.*done.*simulated-\w+\s+sent/s);
  expect(await page.locator('img[src=x], b').count()).toBe(0);
  await page.getByRole('link', { name: /^simulated-/ }).click();
  await textOf('main').toMatch(/apns.*active.*page:410000000000001/s);
});

test('a rule is previewed, refused by field, saved and edited', async () => {
  await click('link', 'Rules');
  await click('link', 'New rule');
  await page.getByLabel('Pattern').fill('page:*');
  await page.getByLabel('Body').fill('{{ nope }}');
  await textOf('main').toContain('Body: has no variable "nope"');
  await page.getByLabel('Body').fill('{{ count }} new');
  await textOf('main').toContain('15 new');
  await click('button', 'Save');

  await click('link', 'page:*');
  await page.getByLabel('Window, in seconds').fill('30');
  await page.keyboard.press('Enter');
  await textOf('main').toContain('30 s');
  expect(await pipeline.api.list('/rules')).toEqual([
    { pattern: 'page:*', windowSeconds: 30, templates: { default: { body: '{{ count }} new' } } },
  ]);
});

test('a topic is named, and its name stays text', async () => {
  await click('link', 'Topics');
  await click('link', 'page:410000000000001');
  await page.getByLabel('Name').fill(HTML);
  await click('button', 'Save the name');
  await textOf('main h2').toBe(HTML);
  for (const section of ['Topics', 'Changes']) {
    await click('link', section);
    await textOf('main').toContain(`${HTML}\npage:410000000000001`);
    expect(await page.locator('img[src=x], b').count()).toBe(0);
  }
});

test('editing a rule keeps its options for apps, and can add to them', async () => {
  const options = {
    sound: false,
    android: { channelId: 'a', dataOnly: true },
    apns: { category: 'B', mutableContent: true, interruptionLevel: 'passive' },
  };
  await pipeline.api.call('PUT', '/rules/instagram:*', { ...options, data: { screen: 'inbox' } });
  await page.goto(`${pipeline.url}/console#/rules/instagram:*`);
  await click('button', 'Add custom data');
  await page.keyboard.type('post');
  await page.getByLabel('Data value').last().fill('{{ latest[0].ref.postId }}');
  await click('button', 'Save');
  await expect
    .poll(() => pipeline.api.call('GET', '/rules/instagram:*'))
    .toEqual({ pattern: 'instagram:*', ...options, data: { screen: 'inbox', post: '{{ latest[0].ref.postId }}' } });
});

test('a dead letter shows its reason, and can be redriven', async () => {
  const { aws, resources } = pipeline.local.backend;
  const mended = JSON.stringify({ v: 1, what: 1, obj: [] });
  await new Queues({ aws: aws.sqs }).deadLetter(resources.queues.changes.deadLetterQueueUrl, mended, HTML);
  await click('link', 'Queues');
  await textOf('main').toContain(HTML);
  await click('button', 'Redrive');
  await textOf('main').not.toContain(HTML);
});

test.each(['topics', 'topics/page:410000000000001', 'changes', 'devices', 'rules/page:*', 'queues'])(
  '%s fits a phone',
  async (route) => {
    await page.setViewportSize({ width: 360, height: 700 });
    await page.goto(`${pipeline.url}/console#/${route}`);
    await textOf('main').not.toContain('Loading');
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  },
);
