// One story of the whole pipeline: rules, devices, bursts from Meta and faults, all chosen by the seed.
import { randomBytes } from 'node:crypto';
import { sample, toMetaJson } from '../../shared/samples/samples.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { AccessTokens } from '../../shared/store/credentials/access-tokens.ts';
import { Rules } from '../../shared/store/topics/rules.ts';
import { TopicNames } from '../../shared/store/topics/topic-names.ts';
import { read } from '../support/changes.ts';
import { watchBounds } from './bounds.ts';
import { between, chance, oneOf, several } from './cloud/chance.ts';
import { SECRET } from './cloud/cloud.ts';
import { checkGuarantees, checkLeads, checkWords, watchWrites } from './guarantees.ts';
import { Installation } from './installation.ts';
import { simulateMeta } from './meta.ts';
import { endProbe, startProbe } from './probe.ts';
import { chooseWeather } from './weather.ts';

const MINUTE = 60_000;
const DAY = 86_400_000;
const PAGES = ['1', '2'];

function chooseRule() {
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

async function enrol({ store }, number, sleepy) {
  const id = `device-${number}`;
  // The story starts at noon.
  const quiet = chance(sleepy) && {
    timeZone: 'UTC',
    quietHours: { start: '11:00', end: oneOf('12:01', '12:01', '12:03') },
  };
  await new Devices(store).register(id, { channel: 'fcm', token: id }, { ...quiet, preview: chance(0.5) });
  const topics = PAGES.filter(() => chance(0.8)).map((page) => `page:${page}`);
  const kinds = oneOf(undefined, undefined, ['comment'], ['post', 'message']);
  const areas = oneOf(undefined, undefined, undefined, ['comments'], ['messages', 'leads']);
  for (const topic of topics) await new Subscriptions(store).put(id, { topic, kinds, areas });
  return { id, topics, kinds, areas };
}

function newEntry({ scheduler }) {
  const text = chance(0.005) ? randomBytes(40_000).toString('base64') : 'Hello';
  const options = { id: oneOf('1', ...PAGES), count: oneOf(1, 1, 3), time: scheduler.now, text };
  return JSON.parse(
    sample(oneOf('page.reply', 'page.message', 'page.post', 'page.own-comment', 'page.lead'), options).body,
  ).entry[0];
}

/** Meta sends each entry, some of them again in other company, and retries what is not acknowledged. */
function sendBurst(cloud, entries, acknowledged) {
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
  cloud.later(start + between(0, span), () => cloud.callApi('PUT', '/topics/page:1', { name: 'Renamed' }));
  // Apps race to register two tokens under three ids.
  for (let left = oneOf(0, 8); left > 0; left--) {
    cloud.load.calls++;
    const path = `/devices/app-${between(1, 3)}`;
    const registration = { channel: 'fcm', token: oneOf('a', 'b') };
    cloud.later(start + between(0, 200), async () => {
      await cloud.callApi(...oneOf(['PUT', path, registration], ['PUT', path, registration], ['DELETE', path]));
      await cloud.callApi('PUT', `${path}/subscriptions/page:1`);
    });
  }
}

/** A function loses a service or one kind of item, or the push services go down. Long ones make dead letters. */
function startOutages(cloud) {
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

function redrive(cloud) {
  const queues = Object.values(cloud.queues).filter(({ deadLetters }) => deadLetters.length > 0);
  for (const queue of queues) queue.redrive();
  return queues.length > 0 && cloud.count('redrive');
}

/** DynamoDB deletes expired items late, and in any order. */
function passDays(cloud, days) {
  cloud.scheduler.now += days * DAY;
  for (const item of cloud.table.items().filter(({ expires }) => expires * 1000 < cloud.scheduler.now)) {
    if (chance(0.3)) cloud.table.delete(item);
    else cloud.count('expiredItem');
  }
}

export async function simulatePipeline(prepare) {
  const { isCalm, faults, ...options } = chooseWeather();
  const cloud = prepare(new Installation(options));
  watchWrites(cloud);
  const rule = chooseRule();
  await new Rules(cloud.store).put('*', rule);
  await new TopicNames(cloud.store).set('page:1', 'Named');
  simulateMeta(cloud);
  await new AccessTokens(cloud.store, async () => SECRET).put('page:1', 'EAAtoken');
  const devices = [];
  const sleepy = oneOf(0, 0.7);
  for (let left = between(1, 6); left > 0; left--) devices.push(await enrol(cloud, left, sleepy));
  watchBounds(cloud, { devices: devices.length, faults });

  let entries = [];
  let acknowledged = new Set();
  // A second burst comes with Meta's last retries, or when all of the first has expired.
  const bursts = oneOf([0], [0], [0, 7], [0, 16]);
  for (const days of bursts) {
    passDays(cloud, days);
    if (days === 16) {
      acknowledged = new Set();
      cloud.sends = [];
    }
    entries = [...entries.slice(0, 3), ...several(between(2, 10), () => newEntry(cloud))];
    cloud.faults = faults;
    sendBurst(cloud, entries, acknowledged);
    if (!isCalm) startOutages(cloud);
    const isProbed = chance(0.2);
    if (isProbed) startProbe(cloud, between(0, MINUTE));
    cloud.later(oneOf(2, 30) * MINUTE, () => Object.assign(cloud, { faults: { shortPage: faults.shortPage } }));
    await cloud.run(2 * DAY);
    if (bursts.length === 1) passDays(cloud, oneOf(0, 12));
    if (redrive(cloud)) await cloud.run(2 * DAY);
    if (isProbed) await endProbe(cloud, faults);
    await checkGuarantees(cloud, { devices, acknowledged, isCalm });
    await checkWords(cloud, rule, isCalm);
    await checkLeads(cloud, isCalm);
  }
}
