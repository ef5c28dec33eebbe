import { expect, test } from 'vitest';
import { sample } from '../../local/testing/index.ts';
import { PUSH_CHANNEL_NAMES } from '../../shared/push/channel.ts';
import { LEAD_SCOPES, newUser } from '../support/meta.ts';
import { newPage, sharedPipeline } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 0 });
const { api } = pipeline;
const together = (...samples) => `[${samples.map(({ body }) => body)}]`;
const onEachChannel = ({ topic }, options = {}) =>
  Promise.all(PUSH_CHANNEL_NAMES.map((channel) => pipeline.addDevice({ channel, topics: [topic], ...options })));

test("a push names the newest of the device's changes, and a tap opens its permalink", async () => {
  const page = newPage();
  const devices = await onEachChannel(page, { kinds: ['comment'] });
  const now = pipeline.now();
  await pipeline.send(
    together(
      sample('page.reply', { ...page, text: 'One\ntwo', time: now }),
      sample('page.comment', { ...page, time: now - 5000 }),
      sample('page.post', { ...page, time: now + 5000 }),
    ),
  );
  const [, { id, kind, ref, summary }] = await api.list(`/topics/${page.topic}/changes`);
  expect([summary, ref.url]).toEqual(['Orla Venn replied to a comment: One two', expect.stringContaining('/posts/')]);
  for (const { inbox } of devices)
    expect(inbox).toMatchObject([{ body: '2 comments', latest: { id, kind, ref }, link: ref.url }]);
});

test('a newer change without a permalink does not take the link away', async () => {
  const page = newPage();
  const device = await pipeline.addDevice({ topics: [page.topic] });
  await pipeline.send(
    together(sample('page.reply', { ...page, time: 1.8e12 }), sample('page.reaction', { ...page, time: 1.9e12 })),
  );
  expect(device.inbox).toMatchObject([{ latest: { kind: 'reaction' }, link: expect.stringContaining('comment_id') }]);
});

test('the preview follows a count on the devices that ask for it', async () => {
  const page = newPage();
  const [plain, detailed] = await Promise.all(
    [undefined, true].map((preview) => pipeline.addDevice({ topics: [page.topic], preview })),
  );
  const send = () =>
    pipeline.send(
      together(...['First', 'Last'].map((text) => sample('page.comment', { ...page, text, time: 1.8e12 }))),
    );
  await send();
  await api.call('PUT', `/devices/${detailed.id}`, detailed.registration);
  expect(await api.call('GET', `/devices/${detailed.id}`)).toMatchObject({ preview: true });
  await api.call('PATCH', `/devices/${detailed.id}`, { preview: false });
  await send();
  expect([plain, detailed].map(({ inbox }) => inbox.map(({ body }) => body))).toEqual([
    ['2 comments', '2 comments'],
    ['2 comments · Orla Venn commented: Last', '2 comments'],
  ]);
});

test("a rule's options and custom data reach each kind of device", async () => {
  const page = newPage();
  const android = { channelId: 'Sales leads', dataOnly: true };
  const apns = { category: 'REPLY', mutableContent: true, interruptionLevel: 'passive' };
  const data = { screen: 'inbox', post: '{{ latest[0].ref.postId }}' };
  const rule = { sound: 'chime.caf', android, apns, data, link: 'shop://leads/{{ latest[0].ref.leadId }}' };
  expect(await api.call('PUT', `/rules/${page.topic}`, rule)).toMatchObject(rule);
  const devices = await onEachChannel(page);
  await pipeline.send(sample('page.reply', page));
  const shown = {
    body: expect.stringContaining('replied'),
    data: { screen: 'inbox', post: `${page.id}_800000000000001` },
  };
  expect(devices.flatMap(({ inbox }) => inbox)).toMatchObject([
    shown,
    { ...shown, android, apns },
    { ...shown, apns, sound: 'chime.caf' },
    { ...shown, android: { channelId: android.channelId }, apns, sound: 'chime.caf' },
  ]);
});

test("a private rule keeps a lead's fetched answers out of the preview, the link and the data", async () => {
  const page = newPage();
  const user = await newUser(pipeline, [page.id], { scopes: LEAD_SCOPES });
  const words = '{{ latest[0].summary }}{{ latest[0].text }}';
  await api.call('PATCH', `/devices/${user.device.id}`, { preview: true });
  await api.call('PUT', `/rules/${page.topic}`, { private: true, link: `shop://x/${words}`, data: { words } });
  await pipeline.send(sample('page.lead', { ...page, count: 2 }));
  expect(user.device.inbox).toMatchObject([
    { body: '2 leads · New lead from Orla Venn', data: { words: 'New lead from Orla Venn' } },
  ]);
  expect(JSON.stringify(user.device.inbox)).not.toContain('example.com');
  expect((await api.list(`/topics/${page.topic}/changes`))[0].summary).toBe(
    'New lead from Orla Venn: orla@example.com',
  );
});

test.each([
  [{ sound: '' }, 'sound: must be "default"'],
  [{ sound: true }, 'sound: must be "default"'],
  [{ sound: '../chime.caf' }, 'sound: must be "default"'],
  [{ android: { channelId: '' } }, 'android.channelId: must be an id'],
  [{ android: { channel_id: 'a' } }, '"channel_id"'],
  [{ apns: { category: 'a\n' } }, 'apns.category: must be an id'],
  [{ apns: { interruptionLevel: 'loud' } }, 'apns.interruptionLevel: '],
  ...['from', 'message_type', 'google.x', 'gcm'].map((key) => [
    { data: { [key]: 'a' } },
    `data.${key}: is a name that FCM keeps`,
  ]),
  [{ data: { aps: 'a' } }, 'data.aps: is a name that APNs keeps'],
  [{ data: { batchId: 'a' } }, 'data.batchId: is a name that a push has already'],
  [{ data: { 'a b': 'a' } }, 'data.a b: must be a letter'],
  [{ data: { n: 7 } }, 'data.n: must be a text'],
  [{ data: { n: '{{ nope }}' } }, 'data.n: has no variable "nope"'],
  [{ data: { n: '{% if %}' } }, 'data.n: is not a working Liquid template'],
  [{ data: { n: 'x'.repeat(1100) } }, 'data: comes to 1110 bytes'],
])('the option %j is refused by name', async (rule, problem) => {
  await expect(api.call('PUT', '/rules/page:1', rule)).rejects.toThrow(problem);
});
