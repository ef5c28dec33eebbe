// The real handlers under seeded faults, on every core:
//   npm run simulate -- [--runs 200] [--seed 1] [--verbose] [--conditions | --from COMMIT]
import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { checkOut } from '../support/release.ts';
import { Pool, print } from './pool.ts';

const ROOT = join(import.meta.dirname, '../..');
/** These seeds and the staged races reach every conditional write. */
const SURVEYED_SEEDS = 20;

const { values } = parseArgs({
  options: {
    runs: { type: 'string', default: '200' },
    seed: { type: 'string', default: '1' },
    verbose: { type: 'boolean' },
    conditions: { type: 'boolean' },
    from: { type: 'string' },
  },
});
const { verbose, from: commit } = values;
const count = Number(values.runs);
const first = Number(values.seed);

function refuse(message) {
  console.error(message);
  process.exit(2);
}

function checkOutOrRefuse() {
  try {
    return checkOut(commit);
  } catch (error) {
    return refuse(`--from needs a commit of this clone's history. ${error.stderr ?? error.message}`.trim());
  }
}

/** The staged races come first, as the seed 0. With `--from`, each other seed is a deploy over that release. */
async function simulate(pool) {
  using source = commit === undefined ? undefined : checkOutOrRefuse();
  const release = source && { commit, path: source.path };
  const injected = {};
  let failures = 0;
  let staged = 0;
  const jobOf = (n) => ({ task: 'simulate', seed: n === 0 ? 0 : first + n - 1, release, verbose });
  await pool.each('seeds', count + 1, jobOf, (result, { seed }) => {
    for (const line of result.lines) print(line);
    for (const [name, times] of Object.entries(result.injected)) injected[name] = (injected[name] ?? 0) + times;
    failures += result.failures;
    if (seed === 0) staged = result.runs;
  });
  const faults = Object.entries(injected).sort();
  print(`Injected: ${faults.map((entry) => entry.join(' ')).join(', ')}`);
  print(`${count} seeds and ${staged} staged races, ${failures} failed`);
  return failures === 0;
}

/** Shows that the simulation can fail: takes each write's condition away in turn, and looks for the damage. */
async function removeConditions(pool) {
  const found = new Map();
  await pool.each(
    'seeds surveyed',
    SURVEYED_SEEDS + 1,
    (seed) => ({ task: 'findConditions', seed }),
    (writes) => {
      for (const [name, file] of writes) found.set(name, file);
    },
  );
  const files = globSync('shared/{store,messaging/durable}/**/*.ts', { cwd: ROOT });
  const isConditional = (file) => /\bwhen: ['[`]/.test(readFileSync(join(ROOT, file), 'utf8'));
  const missed = files.filter((file) => isConditional(file) && !new Set(found.values()).has(file));
  for (const file of missed) print(`NOT REACHED  ${file}`);

  const names = [...found.keys()].sort();
  const jobOf = (n) => ({ task: 'removeCondition', name: names[n], mostSeeds: count });
  await pool.each('conditions', names.length, jobOf, (verdict, { name }) => {
    print(verdict ? `caught  ${name}\n        by ${verdict}` : `NOT CAUGHT  ${name}`);
    if (!verdict) missed.push(name);
  });
  print(`${found.size} conditions, ${missed.length} missed`);
  return missed.length === 0;
}

if (!(Number.isInteger(count) && count > 0 && Number.isInteger(first) && first > 0))
  refuse('--runs and --seed must be whole numbers from 1.');
if (values.conditions && commit !== undefined) refuse('--conditions and --from cannot be used together.');
// One process tells the seeds' stories in their order.
using pool = new Pool(verbose ? 1 : undefined);
if (!(await (values.conditions ? removeConditions : simulate)(pool))) process.exitCode = 1;
