// Prints the CPU seconds that the real bundles spend on one push to 10,000 devices. Its argument has more options.
import { pushAll } from './scaling.ts';

console.log((await pushAll({ devices: 10_000, ...JSON.parse(process.argv[2]) })).cpuSeconds);
