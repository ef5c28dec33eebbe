// One process of the simulation. It is sent one job at a time: the name of a `task`, with that task's options.
import { inspect } from 'node:util';
import { findConditions, removeCondition } from './conditions.ts';
import { failureOf, runsOf } from './runs.ts';

function narrate(cloud, lines) {
  const say = (...things) => {
    const shown = things.map((thing) => inspect(thing, { breakLength: Number.POSITIVE_INFINITY, compact: true }));
    lines.push([new Date(cloud.scheduler.now).toISOString(), ...shown].join(' '));
  };
  cloud.on('log', (level, ...line) => level !== 'metric' && say(...line));
  cloud.table.on('write', ({ pk, before, after }) => say(after ?? { pk, deleted: before?.sk }));
}

/** Gives the lines to print, how many runs there were and failed, and how often each fault struck. */
async function simulate({ seed, release, verbose }) {
  const runs = runsOf(seed, release);
  const result = { lines: [], runs: runs.length, failures: 0, injected: {} };
  const { lines, injected } = result;
  for (const run of runs) {
    const failure = await failureOf(run, (cloud) => {
      cloud.on('fault', (name) => Object.assign(injected, { [name]: (injected[name] ?? 0) + 1 }));
      if (verbose && seed) narrate(cloud, lines);
    });
    if (!failure) continue;
    result.failures++;
    lines.push(`FAILED: ${run.name}`, failure.code === 'ERR_ASSERTION' ? failure.message : failure.stack);
    const from = release ? ` --from ${release.commit}` : '';
    if (seed) lines.push(`To see it again: npm run simulate --${from} --seed ${seed} --runs 1 --verbose\n`);
  }
  return result;
}

const TASKS = { simulate, findConditions, removeCondition };

process.on('message', async ({ task, ...options }) => {
  process.send({ result: await TASKS[task](options), peakMb: process.resourceUsage().maxRSS / 1024 });
});
process.on('disconnect', () => process.exit());
