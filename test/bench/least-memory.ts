// The heaviest invocations, with the CPU that Lambda gives a function of the least memory.
import { sample, toMetaJson } from '../../shared/samples/samples.ts';
import { eventSourceOf, FUNCTIONS, LEAST_MEMORY_MB, PAGE_SIZE, QUEUES } from '../../shared/wiring.ts';
import { enrol, untilPushed } from './audience.ts';
import { deploy } from './deployment.ts';

/** Lambda gives a whole core at 1769 MB. */
const cpuShare = LEAST_MEMORY_MB / 1769;
const { batchSize } = eventSourceOf('changes', { maxConcurrency: 2, highVolume: true, memoryMb: LEAST_MEMORY_MB });
const several = (length, make) => Array.from({ length }, (_, n) => make(String(n + 1)));
const entryOf = (id) => JSON.parse(sample('page.message', { id }).body).entry[0];

const WORKLOADS = {
  [`${batchSize} callbacks of 1000 long messages`]: {
    callbacks: several(batchSize, () => sample('page.message', { id: '1', count: 1000, text: 'Words. '.repeat(300) })),
    changes: batchSize * 1000,
  },
  'a callback of 1000 topics': {
    callbacks: [{ body: toMetaJson({ object: 'page', entry: several(1000, entryOf) }) }],
    topics: 1000,
  },
  'full pages of devices': {
    callbacks: [sample('page.message', { id: '1' })],
    devices: 3 * QUEUES.deliveries.batchSize * PAGE_SIZE,
  },
};

export async function* measure() {
  for (const [what, { callbacks, changes = 1, topics = 1, devices = 1 }] of Object.entries(WORKLOADS)) {
    // Everything is queued first, so that the aggregator's one invocation is as full as it can be.
    const { promise: started, resolve: start } = Promise.withResolvers();
    const options = { cpuShare, started, feeds: { changes: batchSize } };
    await using deployment = await deploy({ GRAPHPUSH_WINDOW_SECONDS: '0' }, options);
    for (let id = 1; id <= topics; id++) await enrol(deployment, `page:${id}`, devices);
    const pushed = untilPushed(deployment.services, topics * changes * devices);
    await Promise.all(callbacks.map(deployment.send)).finally(start);
    await pushed;

    const { longestMs, failed } = deployment.usage;
    const shares = Object.entries(longestMs).map(([name, ms]) => [name, ms / 1000 / FUNCTIONS[name].timeoutSeconds]);
    yield {
      figure: `${what} at ${LEAST_MEMORY_MB} MB: the longest invocation, against its timeout`,
      value: Math.max(...shares.map(([, share]) => share)),
      atMost: 1,
      detail: shares.map(([name, share]) => `${name} ${share.toFixed(2)}`).join(', '),
    };
    yield { figure: 'messages that failed', value: failed, atMost: 0 };
  }
}
