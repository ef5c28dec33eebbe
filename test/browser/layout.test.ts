// Long and right-to-left text must not bend the pages.
import { expect, test } from 'vitest';
import { sample } from '../../local/testing/index.ts';
import { NARROW, openConsole, WIDE } from './console.ts';

const { pipeline, api, page, open } = await openConsole();

const TOPIC = 'page:410000000000001';
const DEVICE = 'd'.repeat(128);
const ARABIC = 'هل يتوفر باللون الأخضر؟';

await pipeline.addDevice({ id: DEVICE, topics: [TOPIC] });
await api.call('PUT', '/rules/page:*', {});
for (const options of [
  { text: 'Lovely glaze '.repeat(154) },
  { from: 'ليلى', text: ARABIC },
  { text: 'W'.repeat(2000) },
]) {
  await pipeline.send(sample('page.comment', options));
}
await pipeline.send('W'.repeat(2000));
const changes = await api.list('/changes');
const long = changes.find(({ text }) => text.startsWith('WWW'));
const [unreadable] = await api.list('/unreadable');

/** How many lines an element's text takes. */
const linesOf = (locator) =>
  locator.evaluate((element) => {
    const lineHeight = Number.parseFloat(getComputedStyle(element).lineHeight);
    return Math.round(element.getBoundingClientRect().height / lineHeight);
  });

test('a long comment squeezes no other column, and takes only a few lines', async () => {
  await open('changes');
  const row = page.getByRole('row', { name: 'WWW' });
  expect(await linesOf(row.locator('[data-label=Topic] > div'))).toBe(1);
  expect(await linesOf(row.locator('[data-label=Change] > div'))).toBeLessThanOrEqual(4);
});

test.each([
  ['the topics', 'topics'],
  ['a topic', `topics/${TOPIC}`],
  ['the changes', 'changes'],
  ['a trace', `changes/${long.id}`],
  ['the devices', 'devices'],
  ['a device', `devices/${DEVICE}`],
  ['the rules', 'rules'],
  ['a rule', 'rules/page:*'],
  ['the queues', 'queues'],
  ['an unreadable callback', `unreadable/${unreadable.id}`],
  ['a search', `search/${DEVICE}`],
])('the page of %s fits a phone and a wide window, without style attributes', async (_name, route) => {
  await open(route);
  for (const size of [NARROW, WIDE]) {
    await page.setViewportSize(size);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(size.width);
  }
  expect(await page.locator('[style]').count()).toBe(0);
});

test("right-to-left text runs from the right, and leaves the console's own words as they are", async () => {
  await open(`changes/${changes.find(({ text }) => text === ARABIC).id}`);
  const directionOf = (locator) => locator.evaluate((element) => getComputedStyle(element).direction);
  expect(await directionOf(page.getByText(ARABIC, { exact: true }))).toBe('rtl');
  expect(await directionOf(page.locator('dd', { hasText: 'commented' }).locator('p'))).toBe('ltr');

  // An end of an isolate that has no start, and then an override, would reverse whatever follows in the line.
  await open(`search/${encodeURIComponent('\u2069\u202eليلى')}`);
  const [ours, theirs] = await page.locator('h1').evaluate((heading) => {
    heading.append(' ab');
    const leftOf = (offset) => {
      const range = new Range();
      range.setStart(heading.lastChild, offset);
      range.setEnd(heading.lastChild, offset + 1);
      return range.getBoundingClientRect().left;
    };
    return [[leftOf(1), leftOf(2)], heading.querySelector('bdi').getBoundingClientRect().left];
  });
  expect([theirs < ours[0], ours[0] < ours[1]]).toEqual([true, true]);
});
