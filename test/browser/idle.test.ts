import { expect, test } from 'vitest';
import { PACES } from '../../web/console/paces.ts';
import { openConsole } from './console.ts';

const { page, open } = await openConsole();

test('a console that is left open loads seldom, and at once when someone comes back', async () => {
  await page.clock.install();
  await open('topics');
  let loads = 0;
  page.on('request', (request) => request.url().includes('/v1/topics?') && loads++);
  const loadAfter = async (action) => {
    const [response] = await Promise.all([page.waitForResponse(/\/v1\/topics\?/), action()]);
    await response.finished();
    // The page sets its next timer once it has read the answer.
    await page.evaluate(() => fetch('/healthz').then((reply) => reply.text()));
  };

  await loadAfter(() => page.clock.fastForward('03:00'));
  loads = 0;
  await page.clock.runFor(PACES.topics.idleMs / 2);
  await page.evaluate(() => fetch('/healthz').then((reply) => reply.text()));
  expect(loads).toBe(0);
  await loadAfter(() => page.mouse.move(20, 20));
  await loadAfter(() => page.clock.runFor(PACES.topics.everyMs + 100));
  expect(loads).toBe(2);
});
