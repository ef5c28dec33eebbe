// Signing in, and the way of a change through the console's pages.
import { expect, test } from 'vitest';
import { sample } from '../../local/testing/index.ts';
import { Queues } from '../../shared/messaging/index.ts';
import { HTML, openConsole } from './console.ts';

const { pipeline, api, page, textOf, click, field, open, problemAt, answer } = await openConsole({ signedIn: false });

async function search(text) {
  await field('Search').fill(text);
  await page.keyboard.press('Enter');
}

test('it needs the API key, or a link', async () => {
  await page.goto(`${pipeline.url}/console`);
  await field('API key').fill('wrong');
  await page.keyboard.press('Enter');
  await textOf('main').toContain('The API key is wrong');
  await field('API key').fill(pipeline.local.secrets.api.apiKey);
  await page.keyboard.press('Enter');
  await click('button', 'Sign out');
  await textOf('h1').toBe('Sign in to graphpush');
  await page.goto((await api.call('POST', '/console/links')).url);
  await textOf('main').toContain('Nothing has arrived');
  expect(page.url()).not.toContain('code=');
});

test('a test event arrives, as text, and its trace leads through what was pushed to the device', async () => {
  await click('button', 'Test event');
  await field('Text').fill(HTML);
  await field('Subscribe a new simulated device').selectOption('iPhone');
  await field('How many').fill('1001');
  await click('button', 'Send');
  await problemAt(field('How many')).toBe('How many: must be a whole number from 1 to 1000');
  await field('How many').fill('1');
  await problemAt(field('How many')).toBe('');
  await click('button', 'Send');
  await textOf('main').toContain(HTML);
  await textOf('aside').toContain(`Orla Venn commented: ${HTML}`);

  await click('link', 'Trace');
  await textOf('main').toMatch(/Callback.*<img src=x.*Batch.*done.*simulated-\w+\s+sent/s);
  const [push] = await api.list('/simulated/pushes');
  for (const part of [push.title, push.body]) await textOf('main .notification').toContain(part);
  await textOf('main').toContain('This is made again');
  expect(await page.locator('img[src=x], b').count()).toBe(0);
  await page.getByRole('link', { name: /^simulated-/ }).click();
  await textOf('main').toMatch(/apns.*active.*page:410000000000001/s);
});

test("a private rule's push is shown with its link, but without what was written", async () => {
  await api.call('PUT', '/rules/page:2', { private: true, link: 'https://example.com/inbox' });
  const device = await pipeline.addDevice({ topics: ['page:2'] });
  await pipeline.send(sample('page.comment', { id: '2', text: 'My secret' }));
  await open(`batches/${device.inbox[0].batchId}`);
  await textOf('main .notification').toMatch(
    /Orla Venn commented.*Opens https:\/\/example.com\/inbox.*Its rule was private/s,
  );
  await textOf('main').not.toContain('secret');
});

test('a topic is named, and its name stays text', async () => {
  await click('link', 'Topics');
  await page.getByRole('link', { name: /410000000000001/ }).click();
  await field('Name').fill(HTML);
  await click('button', 'Save the name');
  await textOf('main h1').toContain(HTML);
  for (const section of ['Topics', 'Changes']) {
    await click('link', section);
    await textOf('main').toContain(`${HTML}\npage:410000000000001`);
    expect(await page.locator('img[src=x], b').count()).toBe(0);
  }
});

test("a topic's page shows its subscribers and the rule that applies", async () => {
  await pipeline.addDevice({ id: 'till', topics: ['instagram:3'], kinds: ['mention'] });
  await open('topics/instagram:3');
  await textOf('main').toMatch(/None, so the settings apply.*Subscribers.*till\s+mention/s);
  await api.call('PUT', '/rules/instagram:*', { windowSeconds: 45, private: true });
  await open('topics/instagram:3');
  await textOf('main').toMatch(/Rule\s+instagram:\*\s+Window\s+45 s.*private/s);
  await click('link', 'Give it a rule of its own');
  expect(await field('Pattern').inputValue()).toBe('instagram:3');
  expect(await page.getByLabel('Private').isChecked()).toBe(true);
});

test('a long list is turned a page at a time', async () => {
  await Promise.all(
    [...'abcdefghijk'].map((letter) => pipeline.addDevice({ id: `many-${letter}`, topics: ['page:5'] })),
  );
  await open('topics/page:5');
  await textOf('main').not.toContain('many-k');
  await click('button', 'Next page');
  await textOf('main table').toMatch(/Fields\s+many-k/);
  await click('button', 'Previous page');
  await textOf('main table').toContain('many-a');
});

test('search finds topics and devices by a part, and the rest by a pasted id', async () => {
  await api.call('PUT', '/topics/page:4', { name: 'Kiln Club' });
  await pipeline.addDevice({ id: 'kiln-tablet' });
  await pipeline.send(sample('page.comment', { id: '4', text: 'Found me' }));
  const [change] = await api.list('/topics/page:4/changes');
  await search('kiln');
  await textOf('main').toMatch(/Topic\s+page:4\s+Kiln Club.*Device\s+kiln-tablet/s);
  for (const [id, shown] of [
    [change.id, /Trace.*Found me/s],
    [change.batchId, /Trace.*Batch.*page:4/s],
    [change.callbackId, /Callback.*Kiln Club.*Found me/s],
  ]) {
    await search(id);
    await page.locator('main td').getByRole('link', { name: id }).click();
    await textOf('main').toMatch(shown);
  }
  await search(`${HTML} 100%/#?`);
  await textOf('main').toMatch(/<b>bold<\/b> 100%\/#\?.*Nothing was found/s);
});

test('an unreadable callback shows its reason and its body as text, and can be replayed and deleted', async () => {
  await pipeline.send(HTML);
  const [{ id, reason }] = await api.list('/unreadable');
  await click('link', 'Queues');
  await click('link', id);
  await textOf('main pre').toBe(HTML);
  await textOf('main').toContain(reason);
  expect(await page.locator('img[src=x], b').count()).toBe(0);
  await click('button', 'Replay');
  await textOf('main').toContain('It still cannot be read');
  await pipeline.settle();
  await answer('Delete', true);
  await textOf('main').toContain('There are none. A signed callback');
});

test('a dead letter shows its reason, and can be redriven', async () => {
  const { aws, resources } = pipeline.local.backend;
  const mended = JSON.stringify({ v: 1, what: 1, obj: [] });
  await new Queues({ aws: aws.sqs }).deadLetter(resources.queues.changes.deadLetterQueueUrl, mended, HTML);
  await open('queues');
  await textOf('main').toContain(HTML);
  await click('button', 'Redrive');
  await textOf('main').not.toContain(HTML);
});

test('an open page repeats only its live list, and a finished trace nothing', async () => {
  const [change] = await api.list('/topics/page:2/changes');

  /** The page's requests during four turns of the simulated devices' panel, in which a live list has two. */
  async function repeatedOn(route) {
    await open(route);
    const paths = new Set();
    const note = (request) => paths.add(decodeURIComponent(new URL(request.url()).pathname));
    page.on('request', note);
    for (let turn = 0; turn < 4; turn++) await page.waitForResponse('**/simulated/pushes');
    page.off('request', note);
    return [...paths].filter((path) => !path.includes('simulated'));
  }

  expect(await repeatedOn('topics/page:2')).toEqual(['/v1/topics/page:2/changes']);
  expect(await repeatedOn(`changes/${change.id}`)).toEqual([]);
});
