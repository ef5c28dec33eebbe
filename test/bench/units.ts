import { runWorkload } from './workload.ts';

/** Write units a second that DynamoDB gives one partition key. */
const KEY_LIMIT = 1000;

export async function* measure() {
  const full = await runWorkload({ changes: 1000 });
  yield {
    figure: 'write units per change, in a 1000-change callback',
    value: full.used.writeUnits / 1000,
    atMost: 1.5,
  };

  const { used } = await runWorkload({});
  const detail = `${used.writeUnits} write units and ${used.readUnits} read units`;
  yield { figure: 'AWS requests for a lone change to one device', value: used.requests, atMost: 25, detail };

  const busy = (perSecond, options) => runWorkload({ callbacks: 8 * perSecond, perSecond, ...options });
  for (const [perSecond, concurrency] of [
    [1000, 20],
    [3000, 40],
  ]) {
    const { hottest, lagMs } = await busy(perSecond, { concurrency });
    const { key, units } = hottest();
    yield {
      figure: `write units in the hottest key's busiest second, at ${perSecond} callbacks a second`,
      value: units,
      atMost: KEY_LIMIT,
      detail: `the key is ${key.split('#')[0]}; ${concurrency} workers; the last push ${lagMs} ms after the last callback`,
    };
  }

  // Spare workers take a message or two each, and a batch's item grows with its joins. Throttling then makes a backlog,
  // which fills the invocations again.
  for (const [concurrency, maxChanges] of [
    [200, 1000],
    [200, 10_000],
  ]) {
    const options = { concurrency, rule: { maxChanges } };
    const [free, limited] = [await busy(1000, options), await busy(1000, { ...options, keyLimit: KEY_LIMIT })];
    yield {
      figure: `the same at 1000 a second, with ${concurrency} workers and batches of ${maxChanges}`,
      value: free.hottest().units,
      detail: `throttled at ${KEY_LIMIT}, the last push comes ${limited.lagMs} ms after the last callback, instead of ${free.lagMs} ms`,
    };
  }
}
