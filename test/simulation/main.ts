// npm run simulate [-- --runs 2000 --seed 1]: the real handlers under seeded faults. With --conditions, shows that it can fail.
import { parseArgs } from 'node:util';
import { fingerprint } from '../../shared/json.ts';
import { reseed } from './cloud/chance.ts';
import { simulateLooper } from './looper.ts';
import { simulatePipeline } from './pipeline.ts';

const { values } = parseArgs({
  options: {
    runs: { type: 'string', default: '200' },
    seed: { type: 'string', default: '1' },
    verbose: { type: 'boolean' },
  },
});
const [runs, first] = [Number(values.runs), Number(values.seed)];
const injected = {};
let failures = 0, hash='';
for (let seed = first; seed < first + runs; seed++) {
  for (const story of [simulatePipeline, simulateLooper]) {
    reseed(seed);
    try {
      const cloud = await story((cloud) => {
        if (values.verbose) {
          const t = () => new Date(cloud.scheduler.now).toISOString().slice(8, 23);
          cloud.on('log', (...a) => a[0] !== 'metric' && console.log(t(), JSON.stringify(a)));
          cloud.table.on('write', ({ pk, after, before }) => console.log(t(), pk, JSON.stringify(after ?? {deleted: before?.sk}, (k, v) => (v?.type === 'Buffer' ? undefined : v instanceof Set ? [...v] : v))));
        }
        return cloud;
      });
      hash = fingerprint([hash, cloud.scheduler.now, cloud.injected]);
      for (const [name, count] of Object.entries(cloud.injected)) injected[name] = (injected[name] ?? 0) + count;
    } catch (error) {
      failures++;
      console.log(seed, story.name, error.code === 'ERR_ASSERTION' ? error.message.slice(0, 300) : error);
    }
  }
}
console.log(failures, injected, hash);
