// The aggregate function's CPU time, against that of the first release. Both are built with today's dependencies.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { bundle } from '../../scripts/bundle.ts';
import { newCallbackId, toParts } from '../../shared/batching/part.ts';
import { splitCallback } from '../../shared/callbacks/callback.ts';
import { PARTS } from '../../shared/message-codes.ts';
import { sample } from '../../shared/samples/samples.ts';
import { checkOut, RELEASE } from '../support/release.ts';
import { environmentOf, startEnvironment } from './environment.ts';
import { compare, inChildProcess } from './measure.ts';

/** The changes in each callback, the callbacks in each invocation, and the invocations in each round. */
const WORKLOADS = {
  'callbacks of 1000 changes': [1000, 1, 2],
  'full invocations of single changes': [1, 10, 60],
  'lone changes': [1, 1, 150],
};

function newRecord(id, count) {
  const { topics } = splitCallback(Buffer.from(sample('whatsapp.message', { id, count }).body));
  const body = JSON.stringify({ v: 1, what: PARTS, obj: toParts(topics, Date.now()) });
  return { messageId: newCallbackId(), body, attributes: { ApproximateReceiveCount: '1' } };
}

export async function* measure() {
  using release = checkOut(RELEASE);
  await bundle(join(release.path, 'functions/aggregate/index.ts'), join(release.path, 'bundle'));
  using backend = await inChildProcess('backend-process.ts');
  const env = environmentOf(backend, { GRAPHPUSH_WINDOW_SECONDS: '5' });
  using today = await startEnvironment('aggregate', { env });
  using before = await startEnvironment('aggregate', { env, path: join(release.path, 'bundle/index.mjs') });
  let topics = 0;

  for (const [what, [changes, callbacks, invocations]] of Object.entries(WORKLOADS)) {
    async function microsPerChange(environment) {
      let seconds = 0;
      for (let n = 0; n < invocations; n++) {
        const id = String(++topics);
        const Records = Array.from({ length: callbacks }, () => newRecord(id, changes));
        const { result, cpuSeconds } = await environment.invoke({ Records });
        assert.deepEqual(result.batchItemFailures, []);
        seconds += cpuSeconds;
      }
      return (1e6 * seconds) / (changes * callbacks * invocations);
    }
    const cpu = await compare({ today, before }, { cost: microsPerChange, rounds: 5 });
    yield {
      figure: `the aggregator's CPU per change against ${RELEASE}'s, for ${what}`,
      value: cpu.today / cpu.before,
      atMost: 0.5,
      detail: `${cpu.today.toFixed(0)} µs against ${cpu.before.toFixed(0)} µs`,
    };
  }
}
