import { afterAll, afterEach, expect } from 'vitest';
import { startPipeline } from '../../local/testing/index.ts';
import { openBrowser } from './chromium.ts';

/** Markup that would run if any page took it for HTML. */
export const HTML = '<img src=x onerror="document.title=1"><b>bold</b>';

export const WIDE = { width: 1280, height: 800 };
export const NARROW = { width: 360, height: 700 };

/** One pipeline and one signed-in browser for a whole file. A script error or a breach of the policy fails the test. */
export async function openConsole({ signedIn = true } = {}) {
  const [pipeline, { context, page, errors }] = await Promise.all([
    startPipeline({ windowSeconds: 0 }),
    openBrowser({ viewport: WIDE }),
  ]);
  afterAll(() => Promise.all([context.close(), pipeline.stop()]));
  afterEach(() => expect(errors).toEqual([]));

  const textOf = (selector) => expect.poll(() => page.locator(selector).innerText(), { timeout: 10_000 });
  const click = (role, name) => page.getByRole(role, { name, exact: true }).first().click();
  const field = (label) => page.getByLabel(label, { exact: true });

  if (signedIn) {
    await page.goto((await pipeline.api.call('POST', '/console/links')).url);
    await page.getByRole('heading', { name: 'Topics' }).waitFor();
  }

  return {
    pipeline,
    api: pipeline.api,
    page,
    textOf,
    click,
    field,
    /** Loads a page of the console afresh, and waits until all its parts are there. */
    async open(route) {
      await page.evaluate((hash) => history.replaceState(null, '', hash), `#/${route}`);
      await page.reload();
      await page.locator('main h1').waitFor();
      await page.waitForFunction(() => !document.body.textContent.includes('Loading…'));
    },
    /** What is shown as wrong at a field. The field has to name it as its description, as a screen reader needs. */
    problemAt: (control) =>
      expect.poll(() =>
        control.evaluate((element) => {
          const problems = document.getElementById(element.getAttribute('aria-describedby').split(' ')[0]);
          return element.parentElement.contains(problems) ? problems.textContent : '';
        }),
      ),
    /** Clicks a button that asks a question, answers it, and gives the question. */
    async answer(button, agrees) {
      const asked = page.waitForEvent('dialog').then(async (dialog) => {
        await (agrees ? dialog.accept() : dialog.dismiss());
        return dialog.message();
      });
      await click('button', button);
      return asked;
    },
  };
}
