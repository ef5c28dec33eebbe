// One Lambda execution environment: a built bundle, given one event at a time.
const { handler } = await import(process.argv[2]);

/** Lambda gives a small function a share of a core. This stands still for as long as it has used more. */
function keepTo(cpuShare) {
  const usedMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
  let used = usedMs();
  let at = performance.now();
  setInterval(() => {
    const owedMs = (usedMs() - used) / cpuShare - (performance.now() - at);
    used = usedMs();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.max(owedMs, 0));
    at = performance.now();
  }, 20);
}

const cpuShare = Number(process.argv[3]);
if (cpuShare < 1) keepTo(cpuShare);

process.on('message', async ({ event, deadline }) => {
  const before = process.cpuUsage();
  const result = await handler(event, { awsRequestId: 'bench', getRemainingTimeInMillis: () => deadline - Date.now() });
  const { user, system } = process.cpuUsage(before);
  // A turn of the timers, so that the last stretch of work is paid for too.
  if (cpuShare < 1) await new Promise((resolve) => setTimeout(resolve, 20));
  process.send({ result, cpuSeconds: (user + system) / 1e6, peakMb: process.resourceUsage().maxRSS / 1024 });
});
process.on('disconnect', () => process.exit()).send({});
