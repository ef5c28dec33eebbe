// One story of a deploy: a release's own functions run, and are replaced one by one while they have work under way.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { UPDATE_ORDER } from '../../shared/wiring.ts';
import { watchBounds } from './bounds.ts';
import { between, chance, oneOf, several } from './cloud/chance.ts';
import { chooseRule, DAY, MINUTE, newEntry, PAGES, play, redrive, sendBurst, startOutages } from './events.ts';
import { sendFlood } from './flood.ts';
import { checkGuarantees, watchWrites } from './guarantees.ts';
import { FUNCTIONS, functionsOf, Installation } from './installation.ts';
import { chooseWeather } from './weather.ts';

const RELEASED = ['webhook', 'aggregate', 'fanout', 'deliver', 'api'];
const releases = new Map();

async function load(path) {
  // Loaded now, since virtual time would not wait for the bucket to load it.
  await import(join(path, 'shared/aws/s3.ts'));
  const modules = await Promise.all(RELEASED.map((name) => import(join(path, `functions/${name}/${name}.ts`))));
  return functionsOf(Object.assign({}, ...modules));
}

/** Through the release's API. The story starts at noon, and some devices' quiet hours end a few minutes later. */
async function setUp(cloud, rule, devices) {
  const put = async (path, body) => assert.ok((await cloud.callApi('PUT', path, body)).statusCode < 300, path);
  await put('/rules/*', rule);
  for (const { id, topics, kinds } of devices) {
    const quiet = chance(0.7) && { timeZone: 'UTC', quietHours: { start: '11:00', end: oneOf('12:06', '12:30') } };
    await put(`/devices/${id}`, { channel: 'fcm', token: id, ...quiet });
    for (const topic of topics) await put(`/devices/${id}/subscriptions/${topic}`, { kinds });
  }
}

/** Counts, as if they were faults, the kinds of unfinished work that the deploy meets. */
function countLeftovers(cloud) {
  const isOpen = ({ count, closedAt }) => count > 0 && closedAt === undefined;
  if (cloud.table.items('batches#').some(isOpen)) cloud.count('leftOpenBatch');
  if (cloud.table.items('held#').length > 0) cloud.count('leftHeldPush');
  if (cloud.timers().length > 0) cloud.count('leftTimer');
  if (cloud.queues.changes.messages.size + cloud.queues.deliveries.messages.size > 0) cloud.count('leftMessage');
}

export async function simulateDeploy(prepare, path) {
  if (!releases.has(path)) releases.set(path, await load(path));
  const { isCalm, faults, ...options } = chooseWeather();
  const cloud = prepare(new Installation({ ...options, functions: { ...releases.get(path) } }));
  const { private: _private, data: _data, ...timing } = chooseRule();
  const isFlooded = chance(0.2);
  const rule = isFlooded ? { windowSeconds: 300 } : timing;
  const devices = several(between(1, 8), (number) => ({
    id: `device-${number}`,
    topics: PAGES.map((page) => `page:${page}`),
    kinds: oneOf(undefined, undefined, ['comment']),
  }));
  watchWrites(cloud);
  await play(cloud, () => setUp(cloud, rule, devices));
  watchBounds(cloud, { devices: devices.length, faults });

  const acknowledged = new Set();
  const newEntries = () => several(between(2, 8), () => newEntry(cloud, ['page.reply', 'page.message', 'page.post']));
  const entries = newEntries();
  cloud.faults = faults;
  const { start, span } = sendBurst(cloud, entries, acknowledged);
  if (isFlooded) sendFlood(cloud, between(60, 130), 2 * MINUTE, acknowledged);
  if (!isCalm) startOutages(cloud);

  let at = start + between(0, span + 10_000);
  cloud.later(at, () => countLeftovers(cloud));
  // Meta goes on sending, and repeats some of what the release has counted.
  cloud.later(at, () => sendBurst(cloud, [...entries.slice(0, 3), ...newEntries()], acknowledged));
  const stepMs = oneOf(0, 2000, 20_000);
  for (const name of UPDATE_ORDER.filter((one) => RELEASED.includes(one))) {
    cloud.later(at, () => Object.assign(cloud.functions, { [name]: FUNCTIONS[name] }));
    at += between(0, stepMs);
  }
  cloud.later(oneOf(3, 30) * MINUTE, () => Object.assign(cloud, { faults: {} }));
  await cloud.run(2 * DAY);
  if (redrive(cloud)) await cloud.run(2 * DAY);
  await checkGuarantees(cloud, { devices, acknowledged, isCalm });
}
