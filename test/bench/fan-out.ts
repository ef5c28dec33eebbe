import { bundleFunctions } from '../../scripts/bundle.ts';
import { sample } from '../../shared/graph/samples.ts';
import { enrol, untilPushed } from './audience.ts';
import { deploy } from './deployment.ts';
import { elapsed } from './measure.ts';

async function fanOut(audience) {
  const callback = sample('page.message');
  const deployment = await deploy({ GRAPHPUSH_WINDOW_SECONDS: '0' });
  const devices = await enrol(deployment, deployment.services, callback.topic, audience);
  const ms = await elapsed(() => Promise.all([untilPushed(deployment.services, audience), deployment.send(callback)]));
  await deployment[Symbol.asyncDispose]();
  return { ms, peakMb: deployment.peakMb, wrong: devices.filter(({ attempts }) => attempts !== 1).length };
}

export async function* measure() {
  await bundleFunctions();
  const [small, large] = [await fanOut(10_000), await fanOut(100_000)];
  yield {
    figure: 'devices of 10,000 and 100,000 that did not get the push exactly once',
    value: small.wrong + large.wrong,
    atMost: 0,
  };
  const detail = `${(large.ms / 1000).toFixed(1)} s against ${(small.ms / 1000).toFixed(1)} s`;
  yield { figure: 'time for 100,000 devices, against 10,000', value: large.ms / small.ms, atMost: 12, detail };
  const peaks = Object.keys(large.peakMb).map(
    (name) => `${name} ${small.peakMb[name].toFixed(0)} → ${large.peakMb[name].toFixed(0)}`,
  );
  yield {
    figure: "any function's peak memory, in MB",
    value: Math.max(...Object.values(large.peakMb)),
    atMost: 256,
    detail: peaks.join(', '),
  };
}
