// npm run bench [-- NAME...]: each figure beside its target. Ratios compare things measured in the same run.
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { bundleFunctions } from '../../scripts/bundle.ts';

const BENCHES = [
  'webhook',
  'cold-start',
  'messaging',
  'push',
  'aggregator',
  'units',
  'load',
  'inbox',
  'cost',
  'idle',
  'delay',
  'relay',
  'stream',
  'stream-cost',
  'scaling',
  'least-memory',
];

const names = process.argv.length > 2 ? process.argv.slice(2) : BENCHES;
const unknown = names.find((name) => !BENCHES.includes(name));
if (unknown) {
  console.error(`There is no bench "${unknown}". There are: ${BENCHES.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.versions.node}, ${cpus().length} x ${cpus()[0]?.model}`);
await bundleFunctions();
for (const name of names) {
  console.log(`\n${name}`);
  // Each in a process of its own, since some simulate time.
  const { status } = spawnSync(process.execPath, [join(import.meta.dirname, 'report.ts'), name], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
