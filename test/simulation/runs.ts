import { reseed } from './cloud/chance.ts';
import { simulateLooper } from './looper.ts';
import { simulatePipeline } from './pipeline.ts';

export function* seededRuns(first, count) {
  for (let seed = first; seed < first + count; seed++) {
    yield { name: `the pipeline with seed ${seed}`, seed, story: simulatePipeline };
    yield { name: `the Looper with seed ${seed}`, seed, story: simulateLooper };
  }
}

/** What went wrong in a run, if anything. `watch` is given its cloud before it starts. */
export async function failureOf({ story, seed = 0 }, watch) {
  reseed(seed);
  try {
    await story((cloud) => {
      watch(cloud);
      return cloud;
    });
  } catch (error) {
    return error;
  }
}
