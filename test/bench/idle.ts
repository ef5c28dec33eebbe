// Modelled: what it costs to leave the console or `tail` open, on a stack with more history than any of them shows.
import assert from 'node:assert/strict';
import { POLL_MS, SETTLED_MS } from '../../cli/common/following.ts';
import { sample } from '../../shared/samples/samples.ts';
import { SECRET_CACHE_SECONDS } from '../../shared/settings/secret-cache.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { PACES } from '../../web/console/paces.ts';
import { call } from '../simulation/inboxes/people.ts';
import { meter } from './meter.ts';
import { bill } from './prices.ts';
import { newInstallation, newRegistration, settled } from './workload.ts';

const HOUR_MS = 3_600_000;
const TOPICS = 1000;

async function fill(cloud) {
  const quiet = { timeZone: 'UTC', digest: '11:00' };
  for (let n = 0; n < 60; n++) {
    await new Devices(cloud.store).register(`device-${n}`, newRegistration(), quiet);
    await new Subscriptions(cloud.store).put(`device-${n}`, { topic: 'page:1' });
  }
  for (let n = 0; n < TOPICS + 120; n++)
    await settled(cloud, cloud.post(sample('page.comment', { id: String(Math.max(TOPICS - n, 1)) }).body));
}

export async function* measure() {
  const cloud = await newInstallation({ windowSeconds: 0 });
  cloud.load = { calls: 0 };
  await fill(cloud);
  const get = (path, token) => settled(cloud, call(cloud, 'GET', path, undefined, token));
  const [{ batchId }] = (await get('/changes?limit=1')).data;
  const post = (path, json) => settled(cloud, call(cloud, 'POST', path, json));
  const [, code] = (await post('/console/links')).url.split('#code=');
  const { token: session } = await post('/console/sessions', { code });
  cloud.scheduler.now += SETTLED_MS;
  const since = `limit=100&since=${cloud.scheduler.now - SETTLED_MS}`;

  for (const [what, everyMs, paths, token] of [
    ["the console's topics", PACES.topics.idleMs, ['/topics?hours=24'], session],
    ["the console's changes", PACES.changes.idleMs, ['/changes?limit=50'], session],
    ["a topic's page", PACES.changes.idleMs, ['/topics/page:1/changes?limit=50'], session],
    ["a batch's page", PACES.batch.idleMs, [`/batches/${batchId}`, `/batches/${batchId}/deliveries?limit=50`], session],
    ["the console's devices", PACES.devices.idleMs, ['/devices?limit=50'], session],
    ["the console's queues", PACES.queues.idleMs, ['/status'], session],
    ['tail', POLL_MS, [`/changes?${since}`]],
    ['tail of a topic', POLL_MS, [`/topics/page:1/changes?${since}`]],
  ]) {
    const { used } = meter(cloud);
    for (const path of paths) assert.ok(await get(path, token), path);
    const usages = [
      [{ ...used }, (100 * HOUR_MS) / everyMs],
      [{ secretCalls: 100 }, HOUR_MS / 1000 / SECRET_CACHE_SECONDS],
    ];
    yield bill(`cents an hour for ${what}`, usages, 1);
  }
}
