// npm run simulate -- [--runs 200] [--seed 1] [--verbose] [--conditions]: the real handlers under seeded faults.
import { inspect, parseArgs } from 'node:util';
import { removeConditions } from './conditions.ts';
import { STAGED } from './races.ts';
import { failureOf, seededRuns } from './runs.ts';

const { values } = parseArgs({
  options: {
    runs: { type: 'string', default: '200' },
    seed: { type: 'string', default: '1' },
    verbose: { type: 'boolean' },
    conditions: { type: 'boolean' },
  },
});
const count = Number(values.runs);
const first = Number(values.seed);

function narrate(cloud) {
  const say = (...things) => {
    const time = new Date(cloud.scheduler.now).toISOString();
    console.log(
      time,
      ...things.map((thing) => inspect(thing, { breakLength: Number.POSITIVE_INFINITY, compact: true })),
    );
  };
  cloud.on('log', (level, ...line) => level !== 'metric' && say(...line));
  cloud.table.on('write', ({ pk, before, after }) => say(after ?? { pk, deleted: before?.sk }));
}

async function simulate() {
  const injected = {};
  let failures = 0;
  for (const run of [...STAGED, ...seededRuns(first, count)]) {
    if (process.stderr.isTTY) process.stderr.write(`\x1b[K${run.name}\r`);
    const failure = await failureOf(run, (cloud) => {
      cloud.on('fault', (name) => Object.assign(injected, { [name]: (injected[name] ?? 0) + 1 }));
      if (values.verbose && run.seed) narrate(cloud);
    });
    if (!failure) continue;
    failures++;
    console.log(`FAILED: ${run.name}\n${failure.code === 'ERR_ASSERTION' ? failure.message : failure.stack}`);
    if (run.seed) console.log(`To see it again: npm run simulate -- --seed ${run.seed} --runs 1 --verbose\n`);
  }
  console.log(
    `Injected: ${Object.entries(injected)
      .sort()
      .map((entry) => entry.join(' '))
      .join(', ')}`,
  );
  console.log(`${count} seeds and ${STAGED.length} staged races, ${failures} failed`);
  return failures === 0;
}

if (!(Number.isInteger(count) && count > 0 && Number.isInteger(first) && first > 0)) {
  console.error('--runs and --seed must be whole numbers from 1.');
  process.exit(2);
}
if (!(await (values.conditions ? removeConditions(count) : simulate()))) process.exitCode = 1;
