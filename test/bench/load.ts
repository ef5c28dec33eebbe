// Modelled: heavy loads on keys that throttle. Each workload checks that every change reached every device.
import { KEY_LIMITS } from './hot-keys.ts';
import { inChildProcess } from './measure.ts';

const SECONDS = 8;
const PLAIN = { maxConcurrency: 200 };
const HIGH = { maxConcurrency: 200, highVolume: true };
const flood = (perSecond, maxChanges, seconds = SECONDS) => ({
  callbacks: seconds * perSecond,
  perSecond,
  rule: { maxChanges },
});
const urgent = (perSecond, maxChanges, seconds) => ({
  ...flood(perSecond, maxChanges, seconds),
  rule: { maxChanges, urgentKinds: ['message'] },
  subjects: {},
});

/** What is offered, and the least rate at which it has to be counted. */
const WORKLOADS = {
  'one topic with highVolume': [{ ...flood(12_000, 1000), ...HIGH }, 10_000],
  'one topic with highVolume and a maxChanges of 10,000': [{ ...flood(12_000, 10_000), ...HIGH }, 10_000],
  'one topic with highVolume and a maxChanges of 100': [{ ...flood(10_000, 100, 2), ...HIGH }],
  'one topic with highVolume and a maxChanges of 1': [{ ...flood(10_000, 1, 0.3), ...HIGH }],
  "the same, to a subject's inbox": [{ ...flood(10_000, 1, 0.3), ...HIGH, subjects: {} }],
  'urgent changes to an inbox with highVolume': [{ ...urgent(12_000, 1000, 2), ...HIGH }],
  'the same, with a maxChanges of 1': [{ ...urgent(10_000, 1, 0.2), ...HIGH }],
  'urgent changes to an inbox': [{ ...urgent(600, 1000, 3), ...PLAIN }],
  'urgent changes to 500 devices': [{ ...urgent(400, 1000, 2), subjects: undefined, devices: 500, ...PLAIN }],
  'one topic': [{ ...flood(3000, 1000), ...PLAIN }],
  'one topic with a maxChanges of 10,000': [{ ...flood(1000, 10_000), ...PLAIN }],
  '10,000 topics with highVolume': [{ ...flood(5000, 1000, 2), topics: 10_000, ...HIGH }],
  'the same, with a maxConcurrency of 1000': [
    { ...flood(10_000, 1000, 2), topics: 10_000, ...HIGH, maxConcurrency: 1000 },
  ],
};

const run = (options) => inChildProcess('load-process.ts', JSON.stringify(options));

function* hottestOf({ hottest, refused }) {
  for (const [unit, atMost] of Object.entries(KEY_LIMITS)) {
    const { kind, units } = hottest[unit];
    const figure = `${unit === 'writeUnits' ? 'write' : 'read'} units in the hottest key's busiest second (${kind})`;
    yield { figure, value: units, atMost };
  }
  yield { figure: 'requests that were throttled', value: refused, atMost: 0 };
}

export async function* measure() {
  for (const [what, [options, atLeast]] of Object.entries(WORKLOADS)) {
    using result = await run(options);
    const figure = `callbacks counted a second, of ${options.perSecond} offered, for ${what}`;
    yield { figure, value: result.countedPerSecond, atLeast };
    yield* hottestOf(result);
  }

  const quietHours = { timeZone: 'UTC', quietHours: { start: '11:00', end: '12:10' } };
  using held = await run({
    ...PLAIN,
    callbacks: 3,
    perSecond: 0.1,
    devices: 20_000,
    preferences: quietHours,
  });
  yield { figure: 'summaries for 20,000 devices in quiet hours, with 200 workers', value: held.pushes };
  yield* hottestOf(held);
}
