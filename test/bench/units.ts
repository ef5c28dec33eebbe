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

  for (const [perSecond, maxChanges, props, atMost] of [
    [1000, 1000, { maxConcurrency: 200 }, KEY_LIMIT],
    [3000, 1000, { maxConcurrency: 200, highVolume: true }, KEY_LIMIT],
    [1000, 10_000, { maxConcurrency: 200, highVolume: true }, KEY_LIMIT],
    // Why the one before needs highVolume: a batch's item grows with its joins.
    [1000, 10_000, { maxConcurrency: 200 }],
  ]) {
    const { hottest, lagMs } = await runWorkload({
      callbacks: 8 * perSecond,
      perSecond,
      rule: { maxChanges },
      ...props,
    });
    const { key, units } = hottest();
    yield {
      figure: `write units in the hottest key's busiest second, at ${perSecond} callbacks a second`,
      value: units,
      atMost,
      detail: `${key.split('#')[0]}, with ${JSON.stringify({ maxChanges, ...props })}; the last push ${lagMs} ms after the last callback`,
    };
  }
}
