import { join } from 'node:path';
import { expect, test } from 'vitest';
import { succeed } from '../support/process.ts';

const simulate = (...args) => succeed(process.execPath, [join(import.meta.dirname, 'main.ts'), ...args]);

test('a quick set of seeds keeps the guarantees, and meets every kind of fault', { timeout: 300_000 }, async () => {
  const output = await simulate('--runs', 50);
  expect(output).toMatch(/^50 seeds .* 0 failed$/m);
  expect(/^Injected: (.*)/m.exec(output)[1].replace(/ \d+/g, '')).toBe(
    'badReceipt, clockSkew, crashAfter, crashBefore, duplicateMessage, expiredItem, failedEntry, freeze, fullBuffer, lateFrame, lateMessage, lateReceipt, lateRequest, lostDisconnect, lostFrame, lostReply, metaHang, metaRefusal, outage, providerOutage, providerRefusal, redrive, repeatedFrame, resend, serverHang, serverRefusal, shortPage, staleRead, throttling, unprocessedKey',
  );
});

test('a seed runs the same by itself as after others', async () => {
  const alone = await simulate('--seed', 4, '--runs', 1, '--verbose');
  const second = await simulate('--seed', 3, '--runs', 2, '--verbose');
  const story = alone.slice(0, alone.indexOf('Injected'));
  expect(story).toContain('A batch closed');
  expect(second.includes(story)).toBe(true);
});

test('a run that never ends fails at its time limit', async () => {
  const script = `
    const { failureOf } = await import('${new URL('runs.ts', import.meta.url)}');
    const { Cloud } = await import('${new URL('cloud/cloud.ts', import.meta.url)}');
    function story(prepare) {
      const { scheduler } = prepare(new Cloud());
      const again = () => scheduler.after(0, again);
      again();
      return scheduler.run();
    }
    console.log((await failureOf({ story }, () => {}, 0.1)).message);`;
  expect(await succeed(process.execPath, ['--input-type=module', '--eval', script])).toBe(
    'It has not ended in 0.1 s\n',
  );
});
