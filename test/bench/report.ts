// Runs one bench, and prints its figures.
const { measure } = await import(`./${process.argv[2]}.ts`);

for await (const { figure, value, atMost, atLeast, detail } of measure()) {
  const bound = atMost ?? atLeast;
  const met = bound === undefined || (atMost === undefined ? value >= atLeast : value <= atMost);
  const verdict = bound === undefined ? '' : met ? 'ok' : 'MISSED';
  const target = bound === undefined ? '' : ` (at ${atMost === undefined ? 'least' : 'most'} ${bound})`;
  console.log(`  ${verdict.padEnd(7)}${figure}: ${Number(value.toPrecision(3))}${target}`);
  if (detail) console.log(`         ${detail}`);
  if (!met) process.exitCode = 1;
}
