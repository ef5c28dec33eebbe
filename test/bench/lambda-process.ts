// One Lambda execution environment: a built bundle, given one event at a time.
const { handler } = await import(`../../dist/lambda/${process.argv[2]}/index.mjs`);

process.on('message', async ({ event, deadline }) => {
  const before = process.cpuUsage();
  const result = await handler(event, { awsRequestId: 'bench', getRemainingTimeInMillis: () => deadline - Date.now() });
  const { user, system } = process.cpuUsage(before);
  process.send({ result, cpuSeconds: (user + system) / 1e6, peakMb: process.resourceUsage().maxRSS / 1024 });
});
process.on('disconnect', () => process.exit()).send({});
