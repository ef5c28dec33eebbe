// What happens to an installation in a story, as the seed chooses: its rule, bursts from Meta, outages and time.
import { randomBytes } from 'node:crypto';
import { sample, toMetaJson } from '../../shared/samples/samples.ts';
import { read } from '../support/changes.ts';
import { between, chance, oneOf } from './cloud/chance.ts';

export const MINUTE = 60_000;
export const DAY = 86_400_000;
export const PAGES = ['1', '2'];

export function chooseRule() {
  const windowSeconds = oneOf(0, 1, 1, 2, 5, 1000);
  return {
    windowSeconds,
    maxWindowSeconds: oneOf(undefined, undefined, windowSeconds + 4),
    maxChanges: oneOf(2, 5, 1000),
    firstAtOnce: chance(0.3),
    urgentKinds: oneOf([], ['post']),
    ttlSeconds: oneOf(60, 3600, undefined),
    private: chance(0.3),
    data: oneOf(undefined, { words: '{{ latest[0].summary }}' }),
  };
}

const SAMPLES = ['page.reply', 'page.message', 'page.post', 'page.own-comment', 'page.lead'];

export function newEntry({ scheduler }, samples = SAMPLES) {
  const text = chance(0.005) ? randomBytes(40_000).toString('base64') : 'Hello';
  const options = { id: oneOf('1', ...PAGES), count: oneOf(1, 1, 3), time: scheduler.now, text };
  return JSON.parse(sample(oneOf(...samples), options).body).entry[0];
}

/** Meta sends each entry, some of them again in other company, and retries what is not acknowledged. */
export function sendBurst(cloud, entries, acknowledged) {
  cloud.load.changes += entries.flatMap(({ changes, messaging }) => changes ?? messaging).length;
  const start = oneOf(0, between(40_000, 55_000));
  const span = oneOf(100, 3000, 10_000);
  async function post(body, tries) {
    if (await cloud.post(body)) for (const change of read(body).changes) acknowledged.add(change.id);
    else if (tries > 1) cloud.later(between(0, 5000), () => post(body, tries - 1));
  }
  for (const entry of [...entries, ...entries.filter(() => chance(0.3))]) {
    const body = toMetaJson({ object: 'page', entry: chance(0.3) ? [entry, oneOf(...entries)] : [entry] });
    cloud.later(start + between(0, span), () => post(body, 3));
  }
  return { start, span };
}

/** A function loses a service or one kind of item, or the push services go down. Long ones make dead letters. */
export function startOutages(cloud) {
  function during(name, value) {
    const from = between(0, oneOf(5000, MINUTE));
    const ms = oneOf(5000, 2 * MINUTE, 45 * MINUTE);
    cloud.later(from, () => Object.assign(cloud, { [name]: value }));
    cloud.later(from + ms, () => Object.assign(cloud, { [name]: undefined }));
    cloud.load[name === 'outage' ? 'awsOutageMs' : 'providerOutageMs'] += ms;
  }
  const victim = oneOf('aggregate', 'fanout', 'deliver');
  const target = oneOf('batches#', 'page#', 'looper#', 'joins#', 'deliveries', 'wakeUps');
  const hits = ({ input }) => (input.QueueUrl ?? (input.Key ?? input.Item)?.pk ?? '').startsWith(target);
  if (chance(0.25)) during('outage', (name, call) => name === victim && hits(call));
  if (chance(0.2)) during('providerIsDown', true);
  if (chance(0.2)) cloud.later(between(0, 30 * MINUTE), () => redrive(cloud));
}

export function redrive(cloud) {
  const queues = Object.values(cloud.queues).filter(({ deadLetters }) => deadLetters.length > 0);
  for (const queue of queues) queue.redrive();
  return queues.length > 0 && cloud.count('redrive');
}

/** DynamoDB deletes expired items late, and in any order. */
export function passDays(cloud, days) {
  cloud.scheduler.now += days * DAY;
  for (const item of cloud.table.items().filter(({ expires }) => expires * 1000 < cloud.scheduler.now)) {
    if (chance(0.3)) cloud.table.delete(item);
    else cloud.count('expiredItem');
  }
}

/** Does something from outside, and runs the cloud until all that follows from it is done. */
export async function play(cloud, action) {
  let result = Promise.resolve();
  cloud.later(0, () => {
    result = action();
    return result.catch(() => {});
  });
  await cloud.run(2 * DAY);
  return result;
}
