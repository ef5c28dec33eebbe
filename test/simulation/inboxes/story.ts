// One story of subjects: their access changes and they read, amid bursts from Meta and faults chosen by the seed.
import assert from 'node:assert/strict';
import { createSubjectKeeper } from '../../../functions/common/subjects/keeper.ts';
import { createTimers } from '../../../functions/common/timers.ts';
import { total } from '../../../shared/batching/kind-counts.ts';
import { sample } from '../../../shared/samples/samples.ts';
import { isSummaryId } from '../../../shared/store/batches/batch-id.ts';
import { AccessTokens } from '../../../shared/store/credentials/access-tokens.ts';
import { Tickets } from '../../../shared/store/credentials/tickets.ts';
import { rightsOf, Users } from '../../../shared/store/credentials/users.ts';
import { Rules } from '../../../shared/store/topics/rules.ts';
import { watchBounds } from '../bounds.ts';
import { between, oneOf, several } from '../cloud/chance.ts';
import { SECRET } from '../cloud/cloud.ts';
import {
  chooseRule,
  DAY,
  MINUTE,
  newEntry,
  PAGES,
  passDays,
  play,
  redrive,
  sendBurst,
  startOutages,
} from '../events.ts';
import { changesOf, watchWrites } from '../guarantees.ts';
import { Installation } from '../installation.ts';
import { simulateMeta } from '../meta.ts';
import { chooseWeather } from '../weather.ts';
import { checkAccess, checkBadges, checkUnread, checkWhole } from './guarantees.ts';
import { call, Employee, TOPICS, tokenFor, untilDone } from './people.ts';

/** A Facebook user who may hear only of comments. Gives their token. */
async function logInModerator(cloud) {
  const areas = Object.fromEntries(TOPICS.map((topic) => [topic, ['comments']]));
  const access = { tokens: Object.fromEntries(TOPICS.map((topic) => [topic, 'token'])), areas };
  const { session } = await new Users(cloud.store, async () => SECRET).logIn('7', access);
  const runtime = cloud.directRuntime();
  await createSubjectKeeper(runtime, cloud.store, createTimers(runtime)).set('meta:7', () => ({
    rights: rightsOf(access),
  }));
  const grant = { userId: '7', session, inbox: true };
  return `gpd_${(await new Tickets(cloud.store, 'deviceToken').issue(grant, 100 * 86_400)).code}`;
}

/** The owner has all topics all along, and never reads. The story starts at noon, in their tablets' quiet hours. */
async function setUp(cloud, employees, tablets) {
  const register = (id, subject, more) =>
    untilDone(cloud, 'PUT', `/devices/${id}`, { channel: 'fcm', token: id, subject, ...more });
  await untilDone(cloud, 'PUT', '/subjects/owner', { topics: TOPICS });
  await register('phone', 'owner', { badge: true });
  for (const id of tablets)
    await register(id, 'owner', { timeZone: 'UTC', quietHours: { start: '11:00', end: '18:00' } });
  for (const employee of employees) {
    await employee.setAccess(TOPICS);
    await register(`${employee.id}-1`, employee.id, oneOf({}, { timeZone: 'UTC', digest: '12:20' }));
  }
}

/** Once all is calm, each device hears exactly the topics that its subject has. */
async function checkHeard(cloud, employees) {
  const earlier = cloud.sends.length;
  const { now: time } = cloud.scheduler;
  cloud.load.changes += PAGES.length;
  await play(cloud, () => Promise.all(PAGES.map((id) => cloud.post(sample('page.post', { id, time }).body))));
  await play(cloud, async () => {
    for (const { id, topics = [] } of employees) {
      for (const device of (await call(cloud, 'GET', `/devices?subject=${id}`)).data) {
        // A registration that failed halfway is for its app to repeat.
        if (device.status !== 'active' || !device.subject) continue;
        const heard = cloud.sends.slice(earlier).flatMap(({ token, topic }) => (token === device.id ? topic : []));
        assert.deepEqual(heard.sort(), topics, `${device.id} does not hear its subject's topics`);
      }
    }
  });
}

/** All that was held for a tablet comes. Without a fault it comes once, and early only if its hours were changed. */
function checkReleased({ sends }, changes, { id, isCalm, oldEnd }) {
  const pushes = sends.filter(({ token }) => token === id);
  const expected = changes.filter(({ kind }) => kind !== 'echo').length;
  const summaries = pushes.filter(({ batchId }) => isSummaryId(batchId));
  if (isCalm)
    assert.deepEqual(
      [total(pushes), summaries.every(({ at }) => at < oldEnd === (id === 'tablet'))],
      [expected, true],
      'Held pushes were not released',
    );
  else assert.ok(total(pushes) >= expected, 'A held push was lost');
}

export async function simulateInboxes(prepare) {
  // A device that its push service refuses gets nothing more, which would leave little to check.
  const { isCalm, faults, ...options } = chooseWeather(['providerRefusal']);
  const cloud = prepare(new Installation(options));
  const oldEnd = cloud.scheduler.now + 6 * 60 * MINUTE;
  watchWrites(cloud);
  watchBounds(cloud, { devices: 8, faults });
  // Pushes last longer than any outage.
  const rule = { ...chooseRule(), ttlSeconds: 7 * 86_400 };
  await new Rules(cloud.store).put('*', rule);
  simulateMeta(cloud);
  await new AccessTokens(cloud.store, async () => SECRET).put('page:1', 'EAAtoken');
  const moderator = await logInModerator(cloud);
  const employees = ['anna', 'ben'].map((id) => new Employee(cloud, id));
  // Several tablets share their holds, and only the first one's hours are changed.
  const tablets = oneOf(['tablet'], ['tablet', 'spare', 'television']);
  await play(cloud, () => setUp(cloud, employees, tablets));

  cloud.faults = faults;
  const { start, span } = sendBurst(
    cloud,
    several(between(3, 10), () => newEntry(cloud)),
    new Set(),
  );
  const during = (action) => cloud.later(start + between(0, 2 * span), action);
  for (const employee of employees) {
    cloud.later(start, () => employee.changeAccess(2 * span));
    several(between(2, 8), () => during(() => employee.useApp()));
  }
  const quietHours = oneOf(null, { start: '11:00', end: '12:25' });
  during(() => untilDone(cloud, 'PATCH', '/devices/tablet', { quietHours }));
  if (!isCalm) startOutages(cloud);
  cloud.later(oneOf(2, 30) * MINUTE, () => Object.assign(cloud, { faults: { shortPage: faults.shortPage } }));
  await cloud.run(2 * DAY);
  if (redrive(cloud)) await cloud.run(2 * DAY);

  const changes = await changesOf(cloud);
  const ownPushes = cloud.sends.filter(({ token }) => token === 'phone');
  checkBadges(ownPushes, changes.filter(({ kind }) => kind !== 'echo').length);
  for (const id of tablets) checkReleased(cloud, changes, { id, isCalm, oldEnd });
  // The last changes are urgent, so that no digest holds them.
  await new Rules(cloud.store).put('*', {
    ...rule,
    windowSeconds: 0,
    maxWindowSeconds: undefined,
    urgentKinds: ['post'],
  });
  const days = oneOf(0, 0, 7, 16);
  passDays(cloud, days);
  await checkHeard(cloud, employees);

  const kept = await changesOf(cloud);
  await play(cloud, async () => {
    checkWhole(await checkUnread(cloud, await tokenFor(cloud, 'owner')), kept, undefined, rule);
    checkWhole(await checkUnread(cloud, moderator), kept, ['feed'], rule);
    for (const { id } of employees.filter(({ topics }) => topics)) await checkUnread(cloud, await tokenFor(cloud, id));
  });
  for (const employee of employees) checkAccess(cloud, employee);
}
