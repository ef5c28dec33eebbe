// Input as people type it, through the API and the commands.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { URL_FILE } from '../../local/data-folder.ts';
import { postCallback } from '../../local/post-callback.ts';
import { sample, startPipeline } from '../../local/testing/index.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { AccessTokens } from '../../shared/store/credentials/access-tokens.ts';
import { Tickets } from '../../shared/store/credentials/tickets.ts';
import { Rules } from '../../shared/store/topics/rules.ts';
import { TopicNames } from '../../shared/store/topics/topic-names.ts';
import { graphpush } from '../support/cli.ts';
import { newPage, sharedPipeline } from '../support/pipeline.ts';
import { launch, ROOT } from '../support/process.ts';

const cwd = mkdtempSync(join(tmpdir(), 'graphpush-test-'));
afterAll(() => rmSync(cwd, { recursive: true, force: true }));
const pipeline = await sharedPipeline({ windowSeconds: 0, dataDir: join(cwd, '.graphpush') });
const { api, url, local } = pipeline;
local.folder.write(URL_FILE, url);
const context = new StoreContext(local.runtime);

const run = (args, input) => graphpush(cwd, Array.isArray(args) ? args : args.split(' '), {}, input).exited;
const ends = (code, pattern) => ({ code, output: expect.stringMatching(pattern) });
const raw = (method, path, body, key = local.secrets.api.apiKey) =>
  fetch(url + path, { method, body, redirect: 'manual', headers: { authorization: `Bearer ${key}` } });
const topicsOf = async ({ id }) => (await api.list(`/devices/${id}/subscriptions`)).map(({ topic }) => topic);

describe('topics', () => {
  test('each spelling reaches the same topic, and a private rule on whatsapp:* hides the text', async () => {
    const message = sample('whatsapp.message', { id: '7', text: 'my diagnosis' });
    const phones = await Promise.all(
      ['WhatsApp:7', `${message.topic} `].map((topic) => pipeline.addDevice({ topics: [topic] })),
    );
    expect(await api.call('PUT', '/rules/whatsapp:*', { private: true })).toMatchObject({
      pattern: 'whatsapp_business_account:*',
    });
    await api.call('PUT', '/topics/whatsapp:7', { name: 'Clinic' });
    await pipeline.send(message);
    for (const phone of phones) {
      expect(phone.inbox).toMatchObject([
        { title: 'Clinic · WhatsApp', body: expect.not.stringContaining('diagnosis') },
      ]);
    }
    expect(await api.list('/topics/whatsapp:7/changes')).toHaveLength(1);
    await api.call('DELETE', '/rules/whatsapp:*');
    await api.call('DELETE', `/devices/${phones[0].id}/subscriptions/WhatsApp:7`);
    expect([await api.list('/rules'), await topicsOf(phones[0])]).toEqual([[], []]);
  });

  test("a subscription's fields and a sample's id are read too, and a field that no Page has gets a remark", async () => {
    const phone = await pipeline.addDevice({ topics: ['page:14'], fields: ['Feed '] });
    await pipeline.send(sample('page.comment', { id: 'Page:14', text: 'Hello' }));
    expect((await phone.nextPush()).body).toContain('Hello');
    expect(await run(`devices subscribe ${phone.id} page:14 --fields comments`)).toMatchObject(
      ends(0, /A Page has no field "comments"/),
    );
    await api.call('DELETE', `/devices/${phone.id}`);
  });

  test('a token and a pairing get clean topics, and an address or a phone number gets neither', async () => {
    const token = await api.call('POST', '/device-tokens', { topics: ['Page:1', 'page:1 '] });
    expect(token.topics).toEqual(['page:1']);
    await expect(api.call('POST', '/pairings', { topics: ['whatsapp:+15550001111'] })).rejects.toThrow(
      /phone number.*API Setup/,
    );
    expect(await run('pair https://www.facebook.com/myshop')).toMatchObject(ends(1, /web address.*Page transparency/));
  });

  test('the changes of a topic that only a test would send can still be listed', async () => {
    await pipeline.send(
      JSON.stringify({ object: 'Page', entry: [{ id: '5 5', changes: [{ field: 'a', value: 1 }] }] }),
    );
    expect(await api.list('/topics/Page:5%205/changes')).toMatchObject([{ topic: 'Page:5 5' }]);
  });
});

describe('what version 0.1 stored as it was typed', () => {
  const spellings = async () =>
    JSON.parse((await run('doctor --json')).stdout).filter(({ name }) => name === 'Spellings');

  /** Pastes the commands of a fix into a shell. */
  async function follow(fix) {
    const script = `graphpush() { "$NODE" "$MAIN" "$@"; }; set -o pipefail; ${fix.replace(/^.*run: /, '')}`;
    const env = { PATH: process.env.PATH, NODE: process.execPath, MAIN: join(ROOT, 'cli/main.ts') };
    expect(await launch('bash', ['-c', script], { cwd, env }).exited, fix).toMatchObject({ code: 0 });
  }

  test("is listed, is named by the doctor, and is mended by the doctor's own commands", async () => {
    const phone = await pipeline.addDevice({ topics: ['page:8'] });
    const subscriptions = new Subscriptions(context);
    for (const topic of ['Page:8', 'whatsapp:8 ', 'https://facebook.com/shop'])
      await subscriptions.put(phone.id, { topic });
    await new Rules(context).put('whatsapp:*', { private: true });
    await new Rules(context).put('pgae:8', {});
    await new TopicNames(context).set('Page:8', 'Shop');
    await new Devices(context).setPreferences(phone.id, { timeZone: 'BST' });
    const page = await api.call('GET', '/rules?limit=1');
    expect((await api.call('GET', `/rules?cursor=${page.next}`)).data).toEqual([
      { pattern: 'whatsapp:*', private: true },
    ]);

    const findings = await spellings();
    expect(findings.map(({ status }) => status)).toEqual([...Array(6).fill('problem'), 'note']);
    expect(findings.map(({ detail }) => detail)).toEqual(
      expect.arrayContaining([
        `the private rule for "whatsapp:*" never matches; Meta's spelling is whatsapp_business_account:*`,
        expect.stringMatching(/time zone "BST" .* Europe\/London/),
      ]),
    );

    for (const { fix } of findings) await follow(fix.replace('<zone>', 'Europe/London'));
    expect(await spellings()).toMatchObject([{ status: 'ok' }]);
    expect((await topicsOf(phone)).sort()).toEqual(['page:8', 'whatsapp_business_account:8']);
    expect(await api.list('/rules')).toEqual([{ pattern: 'whatsapp_business_account:*', private: true }]);
    await api.call('DELETE', '/rules/whatsapp:*');
  }, 180_000);

  test('is mended without harm to a clean one that exists, whatever signs it has', async () => {
    const phone = await pipeline.addDevice({ id: '-phone', topics: 'page:11', kinds: ['lead'] });
    const subscriptions = new Subscriptions(context);
    await subscriptions.put(phone.id, { topic: 'page:11\n' });
    await subscriptions.put(phone.id, { topic: 'page:12', fields: ['Feed, messages'] });
    await api.call('PUT', '/rules/page:11', { windowSeconds: 9 });
    await new Rules(context).put('page:\u200e11', { private: true });
    await api.call('PUT', '/topics/page:11', { name: 'New' });
    await new TopicNames(context).set('Page:11', 'Old');

    const findings = await spellings();
    expect(findings[0].fix).toMatch(/^The rule for page:11 is not private/);
    for (const { fix } of findings) await follow(fix);
    expect(await spellings()).toMatchObject([{ status: 'ok' }]);
    expect(await api.list('/rules')).toEqual([{ pattern: 'page:11', windowSeconds: 9 }]);
    expect(await api.call('GET', '/topics/page:11')).toMatchObject({ name: 'New' });
    expect(await api.list(`/devices/${phone.id}/subscriptions`)).toEqual([
      { topic: 'page:11', kinds: ['lead'] },
      { topic: 'page:12', fields: ['feed', 'messages'] },
    ]);
    await api.call('DELETE', '/rules/page:11');
  }, 180_000);

  test('includes a template with a wrong name, which the doctor points out', async () => {
    await new Rules(context).put('page:13', { templates: { default: { body: '{{ counts.comments }}' } } });
    onTestFinished(() => api.call('DELETE', '/rules/page:13'));
    expect(await spellings()).toMatchObject([
      { status: 'note', detail: expect.stringMatching(/"page:13", templates.default.body has no "counts.comments"/) },
    ]);
  });

  test('is replaced when it is saved again, so that deleting it afterwards leaves nothing', async () => {
    const phone = await pipeline.addDevice();
    await new Subscriptions(context).put(phone.id, { topic: 'Page:9' });
    await new Rules(context).put('Page:9', {});
    await new TopicNames(context).set('Page:9', 'Old');
    for (const method of ['PUT', 'DELETE']) {
      await api.call(method, `/devices/${phone.id}/subscriptions/Page:9`);
      await api.call(method, '/rules/Page:9');
      await api.call('PUT', '/topics/Page:9', { name: method === 'PUT' ? 'New' : null });
    }
    expect([await topicsOf(phone), await api.list('/rules')]).toEqual([[], []]);
    expect((await api.list('/topic-names')).filter(({ topic }) => /:9$/.test(topic))).toEqual([]);
  });

  test('includes a device token, which still subscribes, and an access token, which can be deleted', async () => {
    const { code } = await new Tickets(context, 'deviceToken').issue({ owner: 'anna', topics: ['Page:10'] }, 60);
    const { registration } = local.pushServices.addDevice('fcm');
    await raw('PUT', '/v1/devices/annas', JSON.stringify(registration), `gpd_${code}`);
    expect((await raw('PUT', '/v1/devices/annas/subscriptions/Page:10', '{}', `gpd_${code}`)).status).toBe(200);

    const tokens = new AccessTokens(context, async () => local.secrets.meta.tokenKey);
    for (const topic of ['Page:10', 'page:10']) await tokens.put(topic, 'EAA');
    await api.call('DELETE', '/topics/Page:10/token');
    expect([await tokens.get('Page:10'), await tokens.get('page:10')]).toEqual([undefined, 'EAA']);
  });
});

describe('devices', () => {
  test('quiet hours need a zone, which the device may have already', async () => {
    const { id, registration } = await pipeline.addDevice();
    const quietHours = { start: '22:00:00', end: '7:00' };
    for (const [method, more] of [
      ['PATCH', {}],
      ['PUT', registration],
    ])
      await expect(api.call(method, `/devices/${id}`, { ...more, quietHours })).rejects.toThrow(
        /timeZone: must be given/,
      );
    await api.call('PATCH', `/devices/${id}`, { timeZone: 'europe/london' });
    for (const [method, more] of [
      ['PATCH', {}],
      ['PUT', registration],
    ]) {
      expect(await api.call(method, `/devices/${id}`, { ...more, quietHours })).toMatchObject({
        timeZone: 'Europe/London',
        quietHours: { start: '22:00', end: '07:00' },
      });
      await expect(api.call(method, `/devices/${id}`, { ...more, timeZone: null })).rejects.toThrow(
        /quietHours: must be null/,
      );
    }
  });

  test('an APNs token may be pasted as Xcode prints it', async () => {
    const page = newPage();
    const { id, registration, inbox } = await pipeline.addDevice({ channel: 'apns', topics: [page.topic] });
    const token = `<${registration.token.toUpperCase().match(/.{8}/g).join(' ')}>`;
    await api.call('PUT', `/devices/${id}`, { ...registration, token });
    await pipeline.send(sample('page.comment', page));
    expect(inbox).toHaveLength(1);
  });

  test('"devices set" changes the preferences, and "devices show" has them and the owner', async () => {
    const { deviceToken } = await api.call('POST', '/device-tokens', { topics: ['page:1'], subject: 'customer-17' });
    await raw(
      'PUT',
      '/v1/devices/theirs',
      JSON.stringify(local.pushServices.addDevice('fcm').registration),
      deviceToken,
    );
    await run('devices set theirs --locale zh_CN_#Hans --time-zone Asia/Shanghai --quiet-hours 10pm-7am');
    expect((await run('devices show theirs')).stdout).toMatch(
      /Owner +\S*customer-17\nLocale +zh-Hans-CN\nTime zone +Asia\/Shanghai\nQuiet hours +from 22:00 to 07:00\nPreview +off/,
    );
    expect((await run('devices set theirs --no-quiet-hours --preview')).stdout).toMatch(
      /Shanghai\nQuiet hours +none\nPreview +on/,
    );
  });
});

describe('routes', () => {
  test.each(['/webhook/', '//webhook'])('%s takes a callback', async (path) => {
    const response = await postCallback(url + path, sample('page.comment').body, pipeline.appSecret);
    expect(await response.json()).toEqual({ changes: 1, unreadable: 0 });
  });

  test('a slash at the end finds the route, and leads a page to its own address', async () => {
    expect((await raw('GET', '/v1/devices/')).status).toBe(200);
    const { status, headers } = await raw('GET', '/console/');
    expect([status, new URL(headers.get('location'), `${url}/console/`).href]).toEqual([308, `${url}/console`]);
  });

  test.each([
    ['POST', '/v1/devices/t1', 405, 'GET, HEAD, PUT, PATCH, DELETE'],
    ['DELETE', '/v1/devices/', 405, 'GET, HEAD'],
    ['PUT', '/webhook', 405, 'GET, HEAD, POST'],
    ['GET', '/v1/nothing', 404, null],
  ])('%s %s gets %i', async (method, path, status, allow) => {
    const response = await raw(method, path);
    expect([response.status, response.headers.get('allow')]).toEqual([status, allow]);
  });

  test.each([
    ['\n{\n  "private": true,\n}', 400, /not JSON: .* on line 4, column 1/],
    ['{"templates":{"de":{"body":"a"},"de":{"body":"b"}}}', 400, /templates\.de: is given twice/],
    [' '.repeat(70_000), 413, /at most 65536 bytes/],
    [' '.repeat(5 * 2 ** 20), 413, /at most 65536 bytes/],
  ])('a wrong body is explained (%#)', async (body, status, detail) => {
    expect(await (await raw('PUT', '/v1/rules/page:1', body)).json()).toMatchObject({
      status,
      detail: expect.stringMatching(detail),
    });
  });
});

describe('commands', () => {
  test('trace takes the callback id that it prints, whichever way its changes went', async () => {
    const pages = Array.from({ length: 3 }, newPage);
    await api.call('PUT', `/rules/${pages[2].topic}`, { firstAtOnce: true, windowSeconds: 5 });
    const bodies = pages.map((page) => sample('page.comment', { ...page, count: 12 }).body);
    await pipeline.send(bodies[0]);
    await pipeline.send(JSON.stringify({ object: 'page', entry: bodies.flatMap((body) => JSON.parse(body).entry) }));
    const [{ callbackId }] = await api.list(`/topics/${pages[1].topic}/changes`);
    expect((await run(`trace ${callbackId}`)).stdout).toMatch(
      /^Callback .*\n(Change .*\n){10} +and 2 more\nBatch .*12 changes.*\n(Change .*\n){10} +and 1 more\nBatch .*11 changes.*\nChange .*\nBatch .*1 change\b/,
    );
    const ids = [];
    for (let cursor = ''; cursor !== null; ) {
      const page = await api.call('GET', `/callbacks/${callbackId}?limit=7&cursor=${cursor}`);
      ids.push(...page.data.map(({ id }) => id));
      cursor = page.next;
    }
    expect([ids.length, new Set(ids).size]).toEqual([24, 24]);
    expect(await run(`trace ${'0'.repeat(20)}`)).toMatchObject(ends(1, /no such callback/));
    await api.call('DELETE', `/rules/${pages[2].topic}`);
  });

  test('send says when a change is a repeat', async () => {
    const page = newPage();
    const { body } = sample('page.comment', page);
    await pipeline.send(body);
    expect(await run('send -', body)).toMatchObject(ends(0, /^Nothing is new, so nothing is pushed/));
    const both = JSON.stringify([body, sample('page.comment', page).body].map((one) => JSON.parse(one)));
    expect(await run('send -', both)).toMatchObject(ends(0, /^Sent 2 changes .* already has 1 of them/));
  });

  test("send explains a dashboard's sample, and does not complain of it", async () => {
    const { output } = await run('send -', '{"sample":{"field":"feed","value":{"item":"status"}}}');
    expect(output).toMatch(/^Sent 1 change .*\nA sample from Meta's dashboard names no Page/);
  });

  test('"rules set" warns when it turns a private rule off', async () => {
    await api.call('PUT', '/rules/threads:*', { private: true });
    expect(await run('rules set Threads:1 -', '{}')).toMatchObject(
      ends(0, /Warning: The rule for threads:\* is private/),
    );
    expect(await run('rules set threads:* -', '{}')).toMatchObject(ends(0, /is replaced.*Warning: .* was private/s));
  });

  test('a mistyped setting is a warning for each command, and a note of the doctor', async () => {
    writeFileSync(join(cwd, '.env'), '\nGRAPHPUSH_APP_SECRETS=sesame\n');
    onTestFinished(() => rmSync(join(cwd, '.env')));
    expect(await run('devices')).toMatchObject(ends(0, /Warning: \.env, line 2, .* GRAPHPUSH_APP_SECRET\?/));
    const { output } = await graphpush(cwd, ['doctor'], { GRAPHPUSH_WINDOW: '1' }).exited;
    expect(output).toMatch(/^note +Settings +\.env, line 2, .*\nnote +Settings +The environment has GRAPHPUSH_WINDOW,/);
  });
});

test('the kit warns of an unknown setting, and starts', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  await using other = await startPipeline({
    windowSeconds: 7,
    env: { GRAPHPUSH_WINDOW: '1', GRAPHPUSH_WINDOW_SECONDS: '' },
  });
  expect(warn).toHaveBeenCalledWith(expect.stringMatching(/Did you mean GRAPHPUSH_WINDOW_SECONDS/));
  expect((await other.api.call('GET', '/status')).settings.windowSeconds).toBe(7);
});

test("a sample comment's id is not its post's", () => {
  const { post_id, comment_id } = JSON.parse(sample('page.comment', { id: '41' }).body).entry[0].changes[0].value;
  expect([post_id, comment_id]).toEqual(['41_800000000000001', expect.stringMatching(/^800000000000001_\d+$/)]);
});
