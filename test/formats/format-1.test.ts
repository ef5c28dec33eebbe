// format-1.jsonl is an installation stopped in mid-work: its items, objects and queued messages. Never change it.
// Every later version has to read it, and to finish that work.
import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import * as hops from '../../shared/hops.ts';
import { AccessTokens } from '../../shared/store/access-tokens.ts';
import { KEYS } from '../../shared/store/keys.ts';
import { Tickets } from '../../shared/store/tickets.ts';
import { Users } from '../../shared/store/users.ts';
import { Watched } from '../../shared/store/watched.ts';
import { SECRET } from '../simulation/cloud/cloud.ts';
import { Installation } from '../simulation/installation.ts';

const revive = (_key, value) =>
  value?.$bytes ? Buffer.from(value.$bytes, 'base64') : value?.$set ? new Set(value.$set) : value;
const lines = readFileSync(new URL('format-1.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line, revive));
const all = (kind) => lines.flatMap((line) => line[kind] ?? []);
const [{ now, codes, duplicate }] = all('about');

function restore() {
  const cloud = new Installation();
  Object.assign(cloud.scheduler, { now, settled: vi.dynamicImportSettled });
  for (const Item of all('item')) cloud.table.apply('PutItem', { Item });
  for (const { key, body } of all('object')) cloud.objects.set(key, body);
  async function get(path) {
    const [reply] = await Promise.all([cloud.callApi('GET', path), cloud.scheduler.run()]);
    return JSON.parse(reply.body).data;
  }
  return { cloud, get };
}

test('it has every kind of item and message', () => {
  expect(Object.values(KEYS).filter((prefix) => !all('item').some(({ pk }) => pk.startsWith(prefix)))).toEqual([]);
  const queued = all('message').flatMap(({ queue, body }) => (queue === 'wakeUps' ? [] : JSON.parse(body)));
  const whats = new Set([...queued, ...all('item')].map(({ what }) => what));
  expect(Object.entries(hops).filter(([name, what]) => /^[A-Z_]+(?<!_MS)$/.test(name) && !whats.has(what))).toEqual([]);
});

test('what is stored reads whole', async () => {
  const { cloud, get } = restore();
  const devices = (await get('/devices')).sort((a, b) => a.id.localeCompare(b.id));
  expect(devices).toMatchObject([
    { id: 'android', channel: 'fcm', status: 'active', locale: 'de' },
    { id: 'browser', channel: 'webpush' },
    { id: 'iphone', channel: 'apns', quietHours: { end: '12:10' } },
    { id: 'owned', owner: 'app:a' },
  ]);
  expect(await get('/devices/android/subscriptions')).toContainEqual({
    topic: 'page:1',
    kinds: ['lead'],
    fields: ['leadgen'],
  });
  expect(await get('/rules')).toMatchObject([{ pattern: '*' }, { maxWindowSeconds: 600 }, { maxChanges: 1 }]);
  expect(await get('/unreadable')).toMatchObject([{ bytes: 4 }]);
  expect(await get('/changes')).toHaveLength(7);
  const [lead] = await get('/topics/page:1/changes');
  expect(lead).toMatchObject({ kind: 'lead', from: 'Orla Venn' });
  expect(await get(`/batches/${lead.batchId}/deliveries`)).toMatchObject([{ status: 'sent' }, { status: 'held' }]);

  const [{ store }, key] = [cloud, async () => SECRET];
  expect((await new Users(store, key).get('1')).tokens).toEqual({ 'user:1': 'sample-token' });
  expect(await new AccessTokens(store, key).get('user:1')).toBe('sample-token');
  expect(await new Watched(store).all()).toMatchObject([{ target: 'page', fields: ['feed'] }]);
  for (const [type, code] of Object.entries(codes))
    expect(await new Tickets(store, type).read(code)).toHaveProperty('value');
});

test('what is under way gets done, and a redelivery is still known', async () => {
  const { cloud, get } = restore();
  for (const { queue, body } of all('message')) cloud.queues[queue].send(body);
  cloud.later(0, () => cloud.post(duplicate));
  await cloud.run();

  const pushes = cloud.sends.map(({ topic, body }) => `${topic} ${body.slice(0, 30)}`);
  expect(pushes.sort()).toEqual([
    'page:1 New lead',
    'page:2 2 neu',
    'page:3 Orla Venn commented: Two ticke',
    'page:4 Orla Venn commented: Two ticke',
    'page:5 Orla Venn commented: Two ticke',
    'page:6 Orla Venn commented: Plain',
    'page:7 Orla Venn commented: aaaaaaaaa',
    'page:8 Orla Venn commented: Stored',
    'page:9 Orla Venn commented: Compresse',
  ]);
  expect(Object.values(cloud.queues).flatMap(({ deadLetters }) => deadLetters)).toEqual([]);
  expect((await new Tickets(cloud.store, 'deletion').read(codes.deletion)).value).toHaveProperty('doneAt');
  expect(await get('/unreadable')).toHaveLength(2);
});
