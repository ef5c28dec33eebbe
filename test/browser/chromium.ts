import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

function findChromium() {
  const paths = NAMES.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  const found = paths.find(existsSync);
  if (!found) throw new Error(`These tests need one of ${NAMES.join(', ')} on the PATH.`);
  return found;
}

/**
 * A browser with a fresh profile, which can reach nothing but loopback. Notifications do not work in a private window.
 */
export async function openBrowser(options = {}) {
  const context = await chromium.launchPersistentContext('', {
    executablePath: findChromium(),
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--disable-features=NativeNotifications'],
    ...options,
  });
  context.setDefaultTimeout(20_000);
  const [page] = context.pages();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (line) => /Content.Security.Policy/i.test(line.text()) && errors.push(line.text()));
  return { context, page, errors };
}
