import assert from 'node:assert/strict';
import { simulateBackEnds } from './back-ends/story.ts';
import { reseed } from './cloud/chance.ts';
import { simulateDeploy } from './deploy.ts';
import { simulateDirectPush } from './direct-push.ts';
import { simulateFlood } from './flood.ts';
import { simulateInboxes } from './inboxes/story.ts';
import { simulateLooper } from './looper.ts';
import { simulatePipeline } from './pipeline.ts';
import { STAGED } from './races.ts';
import { simulateStreams } from './streams/story.ts';

/** Of this machine's time. The slowest runs take about a second, so only one that never ends comes near it. */
const LIMIT_SECONDS = 60;

const STORIES = {
  'the pipeline': simulatePipeline,
  'the Looper': simulateLooper,
  'a direct push': simulateDirectPush,
  'the inboxes': simulateInboxes,
  'the streams': simulateStreams,
  'the back ends': simulateBackEnds,
  'a flood': simulateFlood,
};

/** A seed's runs. Those of the seed 0 are the staged races. With a `release`, a seed's one run is a deploy over it. */
export function runsOf(seed, release = undefined) {
  if (seed === 0) return STAGED;
  const stories = release ? { 'a deploy': (prepare) => simulateDeploy(prepare, release.path) } : STORIES;
  return Object.entries(stories).map(([name, story]) => ({ name: `${name} with seed ${seed}`, seed, story }));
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
