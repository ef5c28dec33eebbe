// Runs one load on keys that throttle. A heavy one leaves its simulated cloud in memory, so each has its own process.
import { runWorkload } from './workload.ts';

const { keys, countedPerSecond, refused, pushes } = await runWorkload({
  ...JSON.parse(process.argv[2]),
  isThrottled: true,
});
const hottest = { writeUnits: keys.writeUnits.hottest(), readUnits: keys.readUnits.hottest() };
process.send({ hottest, countedPerSecond, refused, pushes });
