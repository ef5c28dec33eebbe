// One Lambda execution environment: a built bundle, given one event at a time.
const { handler } = await import(`../../dist/lambda/${process.argv[2]}/index.mjs`);

process.on('message', async ({ event, deadline }) => {
  const result = await handler(event, { awsRequestId: 'bench', getRemainingTimeInMillis: () => deadline - Date.now() });
  process.send({ result, peakMb: process.resourceUsage().maxRSS / 1024 });
});
process.on('disconnect', () => process.exit()).send({});
