// The heaviest invocations, with the CPU and the heap that Lambda gives a function of their memory.
import { sample, toMetaJson } from '../../shared/samples/samples.ts';
import {
  CALLBACKS_BY_MEMORY,
  eventSourceOf,
  FUNCTIONS,
  LEAST_MEMORY_MB,
  PAGE_SIZE,
  QUEUES,
} from '../../shared/wiring.ts';
import { enrol, untilPushed } from './audience.ts';
import { deploy } from './deployment.ts';

const MB_PER_CORE = 1769;
const several = (length, make) => Array.from({ length }, (_, n) => make(String(n + 1)));
const entryOf = (id) => JSON.parse(sample('page.message', { id }).body).entry[0];

/** As many of the largest callbacks as one invocation of the aggregate function can get with this much memory. */
function fullInvocation({ memoryMb, callbacks: batchSize }) {
  return {
    what: `${batchSize} callbacks of 1000 long messages`,
    callbacks: several(batchSize, () => sample('page.message', { id: '1', count: 1000, text: 'Words. '.repeat(300) })),
    changes: batchSize * 1000,
    memoryMb,
  };
}

const WORKLOADS = [
  ...CALLBACKS_BY_MEMORY.map(fullInvocation),
  {
    what: 'a callback of 1000 topics',
    callbacks: [{ body: toMetaJson({ object: 'page', entry: several(1000, entryOf) }) }],
    topics: 1000,
  },
  {
    what: 'full pages of devices',
    callbacks: [sample('page.message', { id: '1' })],
    devices: 3 * QUEUES.deliveries.batchSize * PAGE_SIZE,
  },
];

export async function* measure() {
  for (const { what, callbacks, changes = 1, topics = 1, devices = 1, memoryMb = LEAST_MEMORY_MB } of WORKLOADS) {
    // Everything is queued first, so that the aggregator's one invocation is as full as it can be.
    const { promise: started, resolve: start } = Promise.withResolvers();
    const size = { cpuShare: memoryMb / MB_PER_CORE, heapMb: Math.round(memoryMb * 0.8) };
    const { batchSize } = eventSourceOf('changes', { maxConcurrency: 2, highVolume: true, memoryMb });
    const options = { ...size, started, feeds: { changes: batchSize } };
    await using deployment = await deploy({ GRAPHPUSH_WINDOW_SECONDS: '0' }, options);
    for (let id = 1; id <= topics; id++) await enrol(deployment, `page:${id}`, devices);
    const pushed = untilPushed(deployment.services, topics * changes * devices);
    await Promise.all(callbacks.map(deployment.send)).finally(start);
    await pushed;
    await deployment.settle();

    const { longestMs, peakMb, failed } = deployment.usage;
    const shares = Object.entries(longestMs).map(([name, ms]) => [name, ms / 1000 / FUNCTIONS[name].timeoutSeconds]);
    yield {
      figure: `${what} at ${memoryMb} MB: the longest invocation, against its timeout`,
      value: Math.max(...shares.map(([, share]) => share)),
      atMost: 1,
      detail: shares.map(([name, share]) => `${name} ${share.toFixed(2)}`).join(', '),
    };
    yield { figure: 'the highest peak of memory, in MB', value: Math.max(...Object.values(peakMb)), atMost: memoryMb };
    yield { figure: 'messages that failed', value: failed, atMost: 0 };
  }
}
