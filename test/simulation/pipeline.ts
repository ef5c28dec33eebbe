// One story of the whole pipeline: rules, devices, bursts from Meta and faults, all chosen by the seed.
import { Devices } from '../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { AccessTokens } from '../../shared/store/credentials/access-tokens.ts';
import { Rules } from '../../shared/store/topics/rules.ts';
import { TopicNames } from '../../shared/store/topics/topic-names.ts';
import { watchBounds } from './bounds.ts';
import { between, chance, oneOf, several } from './cloud/chance.ts';
import { SECRET } from './cloud/cloud.ts';
import { chooseRule, DAY, MINUTE, newEntry, PAGES, passDays, redrive, sendBurst, startOutages } from './events.ts';
import { checkGuarantees, checkLeads, checkWords, watchWrites } from './guarantees.ts';
import { Installation } from './installation.ts';
import { simulateMeta } from './meta.ts';
import { endProbe, startProbe } from './probe.ts';
import { chooseWeather } from './weather.ts';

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

/** What operators and apps do during a burst. */
function meddle(cloud, { start, span }) {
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
    meddle(cloud, sendBurst(cloud, entries, acknowledged));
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
