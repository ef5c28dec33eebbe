import { join } from 'node:path';
import { expect, test } from 'vitest';
import { succeed } from '../support/process.ts';

const simulate = (...args) => succeed(process.execPath, [join(import.meta.dirname, 'main.ts'), ...args]);

test('a quick set of seeds keeps the guarantees, and meets every kind of fault', { timeout: 300_000 }, async () => {
  const output = await simulate('--runs', 50);
  expect(output).toMatch(/^50 seeds .* 0 failed$/m);
  expect(/^Injected: (.*)/m.exec(output)[1].replace(/ \d+/g, '')).toBe(
    'clockSkew, crashAfter, crashBefore, duplicateMessage, expiredItem, failedEntry, freeze, lateMessage, lateRequest, lostReply, outage, providerOutage, providerRefusal, redrive, resend, shortPage, staleRead, throttling, unprocessedKey',
  );
});

test('a seed runs the same by itself as after others', async () => {
  const [alone, second] = [
    await simulate('--seed', 4, '--runs', 1, '--verbose'),
    await simulate('--seed', 3, '--runs', 2, '--verbose'),
  ];
  const story = alone.slice(0, alone.indexOf('Injected'));
  expect(story).toContain('A batch closed');
  expect(second.includes(story)).toBe(true);
});
