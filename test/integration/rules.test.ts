import { describe, expect, onTestFinished, test } from 'vitest';
import { sample } from '../../local/testing/index.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { Rules } from '../../shared/store/topics/rules.ts';
import { counts, loseReply, newPage, sharedPipeline, WINDOW_MS } from '../support/pipeline.ts';

const pipeline = await sharedPipeline();
const { api } = pipeline;
const MINUTE = 60_000;
const bodies = (device) => device.inbox.map(({ body }) => body);

async function ruled(rule, options = {}) {
  const page = newPage();
  const setRule = (next) => api.call('PUT', `/rules/${page.topic}`, next);
  await setRule(rule);
  const send = (name, more) => pipeline.send(sample(`page.${name}`, { ...page, ...more }));
  return { page, setRule, send, device: await pipeline.addDevice({ topics: [page.topic], ...options }) };
}

test('the most specific rule decides alone, and rules can be listed and deleted', async () => {
  const own = sample('page.message', newPage());
  const other = sample('page.message', newPage());
  const whatsApp = sample('whatsapp.message');
  const patterns = ['*', 'page:*', own.topic];
  for (const title of patterns)
    await api.call('PUT', `/rules/${title}`, { windowSeconds: 0, templates: { default: { title } } });
  const device = await pipeline.addDevice({ topics: [whatsApp, other, own].map(({ topic }) => topic) });
  for (const callback of [whatsApp, other, own]) await pipeline.send(callback);
  expect(device.inbox.map(({ title }) => title)).toEqual(patterns);
  const rules = await api.list('/rules');
  expect(await api.call('PUT', '/rules/*', rules[0])).toEqual(rules[0]);
  for (const pattern of patterns) await api.call('DELETE', `/rules/${pattern}`);
  expect([rules.map(({ pattern }) => pattern), await api.list('/rules')]).toEqual([patterns, []]);
});

describe('timing', () => {
  test('a window can last a day, and keeps the rule that it opened with', async () => {
    const { device, send, setRule } = await ruled({
      windowSeconds: 86_400,
      templates: { default: { body: 'old {{ count }}' } },
    });
    await send('comment');
    await setRule({ windowSeconds: 0, maxChanges: 1, templates: { default: { body: 'new {{ count }}' } } });
    await send('comment');
    await pipeline.advance(1439 * MINUTE);
    expect(device.inbox).toEqual([]);
    await pipeline.advance(MINUTE + 2000);
    await send('comment');
    expect(bodies(device)).toEqual(['old 2', 'new 1']);
  });

  test('a sliding window ends after a pause, or at its maximum', async () => {
    const { device, send } = await ruled({ windowSeconds: 600, maxWindowSeconds: 1800 });
    for (const minutes of [8, 8]) await send('comment').then(() => pipeline.advance(minutes * MINUTE));
    expect(counts(device)).toEqual([]);
    await pipeline.advance(3 * MINUTE);
    for (const minutes of [8, 8, 8, 7]) await send('comment').then(() => pipeline.advance(minutes * MINUTE));
    expect(counts(device)).toEqual([2, 4]);
  });

  test('a batch closes early at its number of changes', async () => {
    const { device, send } = await ruled({ maxChanges: 3 });
    for (let n = 0; n < 4; n++) await send('comment');
    expect(counts(device)).toEqual([3]);
  });

  test('the first change goes at once and the rest when its window ends, also in a burst', async () => {
    const { page, device, send } = await ruled({ firstAtOnce: true });
    const burst = Array.from({ length: 12 }, () => sample('page.comment', { ...page, count: 2 }));
    await pipeline.send(...burst);
    expect(counts(device)).toEqual([1]);
    await pipeline.advance(WINDOW_MS + 2000);
    await pipeline.send(burst[0]);
    await send('message');
    await pipeline.advance(WINDOW_MS / 2);
    await send('message');
    await pipeline.advance(WINDOW_MS / 2 + 2000);
    expect(counts(device)).toEqual([1, 23, 1, 1]);
    expect(await api.list(`/topics/${page.topic}/changes`)).toHaveLength(26);
  });

  test('an urgent kind skips the window and leaves the rest of its callback waiting', async () => {
    const { page, device } = await ruled({ urgentKinds: ['lead'] });
    await pipeline.send(`[${sample('page.comment', { ...page, count: 2 }).body},${sample('page.lead', page).body}]`);
    expect(bodies(device)).toEqual(['New lead']);
    await pipeline.advance(WINDOW_MS);
    expect(bodies(device)).toEqual(['New lead', '2 comments']);
    const lead = (await api.list(`/topics/${page.topic}/changes`)).find(({ kind }) => kind === 'lead');
    expect(await api.call('GET', `/changes/${lead.id}`)).toMatchObject({ batchId: device.inbox[0].batchId });
  });

  test('a rule that changes between a part and its retry counts nothing twice', async () => {
    const { device, send, setRule } = await ruled({ urgentKinds: ['lead'] });
    pipeline.inject(
      ({ input }) => input.UpdateExpression?.includes('#joins'),
      (write) => setRule({}).then(() => loseReply(write)),
    );
    await send('lead');
    await pipeline.advance(2 * WINDOW_MS);
    expect(counts(device)).toEqual([1]);
  });
});

describe('presentation', () => {
  test('templates go by locale, and text from Meta stays text', async () => {
    const templates = {
      default: { title: '{{ default.title }}!', body: '{{ count }} new' },
      de: {
        body: '{{ counts.comment }} Kommentare, zuletzt {{ latest[0].from }} um {{ latest[0].time | date: "%H:%M", timeZone }}: {{ latest[0].text }}',
      },
      pt_br: { body: '{{ fields.feed }} novos' },
    };
    const { page, device, send } = await ruled(
      { windowSeconds: 0, templates },
      { locale: 'de-CH', timeZone: 'Europe/Zurich' },
    );
    const others = await Promise.all(
      ['pt_BR', 'pt', undefined].map((locale) => pipeline.addDevice({ topics: [page.topic], locale, channel: 'apns' })),
    );
    await send('comment', { count: 2, text: '{{ count }} {% raw %} <b>', time: Date.UTC(2026, 0, 1, 12) });
    expect([device, ...others].flatMap(bodies)).toEqual([
      '2 Kommentare, zuletzt Orla Venn um 13:00: {{ count }} {% raw %} <b>',
      '2 novos',
      '2 new',
      '2 new',
    ]);
    expect(device.inbox[0].title).toBe('Facebook Page!');
  });

  test('priority, time to live and link reach the device', async () => {
    const { page, device, send } = await ruled(
      { windowSeconds: 0, priority: 'normal', ttlSeconds: 600, link: 'shop://inbox/{{ id }}' },
      { channel: 'fcm' },
    );
    await send('comment');
    expect(device.inbox).toMatchObject([
      { priority: 'normal', ttlSeconds: expect.closeTo(600, -2), link: `shop://inbox/${page.id}` },
    ]);
  });

  test('private mode sends no text, even through a template', async () => {
    const { page, device, send } = await ruled({
      windowSeconds: 0,
      private: true,
      templates: { de: { body: '{{ latest | json }} {{ default.body }}' } },
    });
    const german = await pipeline.addDevice({ topics: [page.topic], locale: 'de' });
    await send('comment', { text: 'my diagnosis' });
    expect(bodies(device)).toEqual(['Orla Venn commented']);
    expect(bodies(german)).toEqual([expect.not.stringContaining('diagnosis')]);
  });

  test.each([
    [
      '{% for a in (1..900) %}{% for b in (1..900) %}{% for c in (1..900) %}{% endfor %}{% endfor %}{% endfor %}',
      'ran over its limits',
    ],
    ['{{ latest[0].time | date: "%H", latest[0].text }}', 'failed'],
    ['', 'gave nothing usable'],
  ])('a template that does %j at send time falls back, and that is recorded', async (trouble, cause) => {
    const { device, send } = await ruled({
      windowSeconds: 0,
      templates: { default: { body: `{% if count == 1 %}${trouble}{% endif %}` } },
    });
    await send('message', { text: '100%' });
    expect(bodies(device)).toEqual(['100%']);
    expect(await api.list(`/batches/${device.inbox[0].batchId}/deliveries`)).toEqual([
      {
        deviceId: device.id,
        status: 'sent',
        via: 'push',
        note: `The body template ${cause}, so the default was used.`,
      },
    ]);
  });
});

const body = (text) => ({ templates: { de: { body: text } } });

test.each([
  ['page', {}, 'pattern: must look like'],
  ['page:12*', {}, 'pattern: must look like'],
  ['*', { windowSeconds: 86_401 }, 'windowSeconds: '],
  ['*', { windowSeconds: 60, maxWindowSeconds: 30 }, 'maxWindowSeconds: needs a windowSeconds'],
  ['*', { window: 5 }, '"window"'],
  ['*', { urgentKinds: ['leads'] }, 'urgentKinds.0: '],
  ['*', { link: 'javascript:alert(1)' }, 'link: must give an address'],
  ['*', { templates: { German: {} } }, 'templates.German: must be "default" or a locale'],
  ['*', body('{% if %}'), 'templates.de.body: is not a working Liquid template'],
  ['*', body('{{ count | shout }}'), 'undefined filter: shout'],
  ['*', body('{{ cuont }}'), 'has no variable "cuont"'],
  ['*', body('{% include "package.json" %}'), 'tag "include" not found'],
  ['*', body('{% render "package.json" %}'), 'tag "render" not found'],
  ['*', body('{{ latest | where_exp: "x", latest[0].text }}'), 'undefined filter: where_exp'],
])('the rule %s %j is refused, naming the field', async (pattern, rule, problem) => {
  expect(await (await api.request('PUT', `/rules/${pattern}`, rule)).json()).toMatchObject({
    status: 400,
    detail: expect.stringContaining(problem),
  });
});

test('a warm aggregator reads one item for the rules of any number of topics, and sees each change of a rule', async () => {
  // More rules than are read in one go, and all before the one that counts.
  const store = new Rules(new StoreContext(pipeline.local.runtime));
  const others = Array.from({ length: 1001 }, (_, n) => `instagram:${n}`);
  await Promise.all(others.map((pattern) => store.put(pattern, {})));
  onTestFinished(() => Promise.all(others.map((pattern) => store.delete(pattern))));
  const { page, setRule, send, device } = await ruled({ windowSeconds: 0, templates: { default: { title: 'One' } } });
  await pipeline.advance(10 * MINUTE);
  await send('comment');
  pipeline.calls.length = 0;
  await send('comment');
  expect(pipeline.calls.filter(({ input }) => JSON.stringify(input).includes('rules#'))).toMatchObject([
    { action: 'GetItem' },
  ]);
  await setRule({ windowSeconds: 0, templates: { default: { title: 'Two' } } });
  await send('comment');
  await api.call('DELETE', `/rules/${page.topic}`);
  await send('comment');
  expect(device.inbox.map(({ title }) => title)).toEqual(['One', 'One', 'Two']);
});
