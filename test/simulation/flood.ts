// One story of a busy topic: so many joins that a batch files their tokens away, or workers that race to fill batches.
import assert from 'node:assert/strict';
import { sample } from '../../shared/samples/samples.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { KEYS } from '../../shared/store/keys.ts';
import { Rules } from '../../shared/store/topics/rules.ts';
import { read } from '../support/changes.ts';
import { failRun, watchBounds } from './bounds.ts';
import { between, chance, oneOf } from './cloud/chance.ts';
import { bytesOf } from './cloud/table.ts';
import { DAY, MINUTE, redrive } from './events.ts';
import { checkGuarantees, watchWrites } from './guarantees.ts';
import { Installation } from './installation.ts';
import { chooseWeather } from './weather.ts';

/** Three generations of tokens, each with a join from every worker on top, beside the rest of the item. */
const MOST_BATCH_BYTES = 1500;

/** Meta sends so many single comments to page:1 over a time, and some of them twice. */
export function sendFlood(cloud, count, spanMs, acknowledged) {
  cloud.load.changes += count;
  for (let left = count; left > 0; left--) {
    const { body } = sample('page.comment', { id: '1', time: cloud.scheduler.now });
    for (let copies = chance(0.1) ? 2 : 1; copies > 0; copies--) {
      cloud.later(between(0, spanMs), async () => {
        if (await cloud.post(body)) acknowledged.add(read(body).changes[0].id);
      });
    }
  }
}

export async function simulateFlood(prepare) {
  // A flood takes as long as all of a seed's other stories.
  if (!chance(0.2)) return;
  const { isCalm, faults, ...options } = chooseWeather();
  const cloud = prepare(new Installation({ ...options, highVolume: chance(0.3) }));
  const maxChanges = oneOf(1, 4, 70, 1000, 1000);
  const count = maxChanges < 10 ? between(10, 30) : between(60, 130);
  await new Rules(cloud.store).put('*', { windowSeconds: oneOf(30, 600), maxChanges });
  await new Devices(cloud.store).register('phone', { channel: 'fcm', token: 'phone' });
  await new Subscriptions(cloud.store).put('phone', { topic: 'page:1' });
  watchWrites(cloud);
  watchBounds(cloud, { devices: 1, faults });
  cloud.table.on('write', ({ pk, after }) => {
    if (pk.startsWith(KEYS.batches) && bytesOf(after) > MOST_BATCH_BYTES) failRun(cloud, "A batch's item grows");
  });

  const acknowledged = new Set();
  cloud.faults = faults;
  sendFlood(cloud, count, count * oneOf(5, 50, 200), acknowledged);
  cloud.later(oneOf(2, 30) * MINUTE, () => Object.assign(cloud, { faults: {} }));
  await cloud.run(2 * DAY);
  if (redrive(cloud)) await cloud.run(2 * DAY);
  await checkGuarantees(cloud, { devices: [{ id: 'phone', topics: ['page:1'] }], acknowledged, isCalm });
  if (isCalm && maxChanges > count) assert.equal(cloud.sends.length, 1, 'One window made several pushes');
}
