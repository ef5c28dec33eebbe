// Prints the CPU seconds that the real bundles spend on one push to 10,000 devices.
import { pushAll } from './scaling.ts';

console.log((await pushAll({ devices: 10_000 })).cpuSeconds);
