import { expect, test } from 'vitest';
import { succeed } from '../support/process.ts';

test('a flood of urgent changes to an inbox overruns no key', { timeout: 120_000 }, async () => {
  const flood = { callbacks: 1200, perSecond: 600, rule: { urgentKinds: ['message'] }, subjects: {} };
  const script = `
    const { runWorkload } = await import('${new URL('../bench/workload.ts', import.meta.url)}');
    const { refused } = await runWorkload(${JSON.stringify({ ...flood, isThrottled: true, maxConcurrency: 200 })});
    console.log(\`\${refused} requests were throttled\`);`;
  expect(await succeed(process.execPath, ['--input-type=module', '--eval', script])).toBe(
    '0 requests were throttled\n',
  );
});
