import { sample } from '../../shared/samples/samples.ts';
import { enrol, untilPushed } from './audience.ts';
import { deploy } from './deployment.ts';
import { elapsed, memoryGrowth } from './measure.ts';

const PER_CALLBACK = 1000;

/** From the first callback to the last push, on a new deployment. `changes` and `devices` are per topic. */
export async function pushAll({ changes = 1, topics = 1, devices = 1, subjects = undefined }) {
  await using deployment = await deploy({ GRAPHPUSH_WINDOW_SECONDS: '0' });
  const audience = [];
  const callbacks = [];
  for (let id = 1; id <= topics; id++) {
    audience.push(...(await enrol(deployment, `page:${id}`, devices, subjects)));
    for (let left = changes; left > 0; left -= PER_CALLBACK) {
      callbacks.push(sample('page.message', { id: String(id), count: Math.min(left, PER_CALLBACK) }));
    }
  }
  const pushed = untilPushed(deployment.services, topics * changes * devices);
  const ms = await elapsed(() => Promise.all([pushed, ...callbacks.map(deployment.send)]));
  await deployment.settle();
  const wrong = audience.filter(({ attempts }) => attempts !== 1).length;
  return { ms, wrong, ...deployment.usage };
}

export async function* measure() {
  for (const [what, few] of [
    ['changes', 10_000],
    ['topics', 200],
    ['devices', 10_000],
  ]) {
    const small = await pushAll({ [what]: few });
    const large = await pushAll({ [what]: 10 * few });
    const detail = `${(large.ms / 1000).toFixed(1)} s against ${(small.ms / 1000).toFixed(1)} s`;
    yield { figure: `time for ${10 * few} ${what}, against ${few}`, value: large.ms / small.ms, atMost: 12, detail };
    yield memoryGrowth(small, large);
    yield { figure: "any function's peak memory, in MB", value: Math.max(...Object.values(large.peakMb)), atMost: 256 };
    if (what !== 'changes')
      yield { figure: 'devices that did not get their push exactly once', value: small.wrong + large.wrong, atMost: 0 };
  }
}
