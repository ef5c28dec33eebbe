// Runs one bench, and prints its figures.
const { measure } = await import(`./${process.argv[2]}.ts`);

for await (const { figure, value, atMost, detail } of measure()) {
  const met = atMost === undefined || value <= atMost;
  const verdict = atMost === undefined ? '' : met ? 'ok' : 'MISSED';
  const target = atMost === undefined ? '' : ` (at most ${atMost})`;
  console.log(`  ${verdict.padEnd(7)}${figure}: ${Number(value.toPrecision(3))}${target}`);
  if (detail) console.log(`         ${detail}`);
  if (!met) process.exitCode = 1;
}
