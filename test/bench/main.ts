// npm run bench [-- NAME...]: each figure beside its target. Ratios compare things measured in the same run.
import { cpus } from 'node:os';

const BENCHES = ['webhook', 'cold-start', 'messaging', 'push', 'fan-out'];

const names = process.argv.length > 2 ? process.argv.slice(2) : BENCHES;
const unknown = names.find((name) => !BENCHES.includes(name));
if (unknown) {
  console.error(`There is no bench "${unknown}". There are: ${BENCHES.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.versions.node}, ${cpus().length} x ${cpus()[0]?.model}`);
for (const name of names) {
  console.log(`\n${name}`);
  const { measure } = await import(`./${name}.ts`);
  for await (const { figure, value, atMost, detail } of measure()) {
    const met = atMost === undefined || value <= atMost;
    const verdict = atMost === undefined ? '' : met ? 'ok' : 'MISSED';
    const target = atMost === undefined ? '' : ` (at most ${atMost})`;
    console.log(`  ${verdict.padEnd(7)}${figure}: ${Number(value.toPrecision(3))}${target}`);
    if (detail) console.log(`         ${detail}`);
    if (!met) process.exitCode = 1;
  }
}
