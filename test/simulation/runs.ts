import assert from 'node:assert/strict';
import { simulateBackEnds } from './back-ends/story.ts';
import { reseed } from './cloud/chance.ts';
import { simulateDirectPush } from './direct-push.ts';
import { simulateInboxes } from './inboxes/story.ts';
import { simulateLooper } from './looper.ts';
import { simulatePipeline } from './pipeline.ts';
import { simulateStreams } from './streams/story.ts';

/** Of this machine's time. The slowest runs take about a second, so only one that never ends comes near it. */
const LIMIT_SECONDS = 60;

export function* seededRuns(first, count) {
  for (let seed = first; seed < first + count; seed++) {
    yield { name: `the pipeline with seed ${seed}`, seed, story: simulatePipeline };
    yield { name: `the Looper with seed ${seed}`, seed, story: simulateLooper };
    yield { name: `a direct push with seed ${seed}`, seed, story: simulateDirectPush };
    yield { name: `the inboxes with seed ${seed}`, seed, story: simulateInboxes };
    yield { name: `the streams with seed ${seed}`, seed, story: simulateStreams };
    yield { name: `the back ends with seed ${seed}`, seed, story: simulateBackEnds };
  }
}

/** What went wrong in a run, if anything. `watch` is given its cloud before it starts. */
export async function failureOf({ story, seed = 0 }, watch, limitSeconds = LIMIT_SECONDS) {
  const end = performance.now() + limitSeconds * 1000;
  reseed(seed);
  try {
    await story((cloud) => {
      cloud.scheduler.beforeEvent = () => assert.ok(performance.now() < end, `It has not ended in ${limitSeconds} s`);
      watch(cloud);
      return cloud;
    });
  } catch (error) {
    return error;
  }
}
