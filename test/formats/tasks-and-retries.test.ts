// tasks-and-retries.jsonl is an installation with a user whose tasks cover only leads, stopped with a lead that Meta
// refused and a retry of its push pending. simulated-meta.json is a file of the data folder. Never change either.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { persistSubscriptions } from '../../local/simulated/meta/saved-subscriptions.ts';
import { World } from '../../local/simulated/meta/world.ts';
import { sample } from '../../shared/samples/samples.ts';
import { AccessTokens } from '../../shared/store/credentials/access-tokens.ts';
import { Users } from '../../shared/store/credentials/users.ts';
import { SECRET } from '../simulation/cloud/cloud.ts';
import { restore } from '../support/formats.ts';

test('tasks, tokens and reasons read whole', async () => {
  const { cloud, get } = restore('tasks-and-retries.jsonl');
  const key = async () => SECRET;
  const tokens = new AccessTokens(cloud.store, key);
  expect((await new Users(cloud.store, key).get('1')).areas).toEqual({ 'page:1': ['leads'] });
  expect((await tokens.topics(10)).items).toEqual(['page:1']);
  expect(await tokens.read('page:1')).toEqual({ token: 'EAApage', userId: '1', storedAt: 1_800_014_400_000 });
  expect((await get('/devices/phone/subscriptions')).data).toEqual([{ topic: 'page:1', areas: ['leads'] }]);
  expect((await get('/changes')).data).toMatchObject([{ fetchProblem: expect.stringContaining('leads_retrieval') }]);
});

test('the retry is sent once, and a comment still does not reach the device', async () => {
  const { cloud, resume } = restore('tasks-and-retries.jsonl');
  cloud.later(0, () => cloud.post(sample('page.comment', { id: '1' }).body));
  await resume();
  expect(cloud.sends).toMatchObject([{ body: 'New lead', status: 'sent' }]);
});

test("the simulated Meta's subscriptions read whole", () => {
  const world = new World('secret', undefined);
  persistSubscriptions(world, { read: (name) => readFileSync(new URL(name, import.meta.url), 'utf8') });
  expect(world.subscriptions.get('page')).toMatchObject({ fields: ['feed'], active: true });
  expect([...world.subscribedApps.values(), ...world.overrides.values()]).toEqual([
    ['feed'],
    [],
    'https://example.com/own',
  ]);
});
