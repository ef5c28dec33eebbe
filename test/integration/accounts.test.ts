// Which Pages and Instagram accounts a login grants, and how much of each.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ApiClient } from '../../local/api-client.ts';
import { MetaRefusal } from '../../local/simulated/meta/world.ts';
import { SAMPLE_IDS, SAMPLE_NAMES, sample, startPipeline } from '../../local/testing/index.ts';
import { CHECK_USER_MS } from '../../shared/message-codes.ts';
import { LEAD_SCOPES, newUser, RETURN_TO, startLogin } from '../support/meta.ts';
import { newPage, sharedPipeline } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 0, env: { GRAPHPUSH_LOGIN_REDIRECTS: RETURN_TO } });
const { api, meta } = pipeline;
const topicsOf = async ({ device }) =>
  (await api.list(`/devices/${device.id}/subscriptions`)).map(({ topic }) => topic).sort();

/** The kinds that reach the user, of one comment, one message and one lead. */
async function heardBy({ device }, page) {
  for (const name of ['page.comment', 'page.message', 'page.lead']) await pipeline.send(sample(name, page));
  return device.inbox.splice(0).map(({ latest }) => latest.kind);
}

function linkedPage() {
  const page = newPage();
  const account = { id: `178${page.id}`, username: 'kiln' };
  meta.objects.set(page.id, { name: 'Kiln', instagram_business_account: account });
  return { page, instagram: { id: account.id, topic: `instagram:${account.id}` } };
}

describe('tasks', () => {
  test.each([
    [['MODERATE', 'ANALYZE'], ['comment']],
    [['MESSAGING'], ['message']],
    [['MANAGE_LEADS'], ['lead']],
    [
      ['PROFILE_PLUS_MODERATE', 'PROFILE_PLUS_MESSAGING'],
      ['comment', 'message'],
    ],
    [['MANAGE'], ['comment', 'message', 'lead']],
    [['PROFILE_PLUS_FULL_CONTROL'], ['comment', 'message', 'lead']],
  ])('%j hear of %j', async (tasks, kinds) => {
    const page = newPage();
    expect(await heardBy(await newUser(pipeline, [page.id], { tasks }), page)).toEqual(kinds);
  });

  test('a moderator who asks for everything hears nothing of a chat, and an agent hears all of it', async () => {
    const page = newPage();
    const users = [];
    for (const task of ['MODERATE', 'MESSAGING']) {
      const user = await newUser(pipeline, [page.id], { tasks: [task] });
      await user.api.call('PUT', `/devices/${user.device.id}/subscriptions/${page.topic}`, { kinds: ['*'] });
      users.push(user);
    }
    const samples = SAMPLE_NAMES.map((name) => sample(name, page)).filter(({ topic }) => topic === page.topic);
    const chats = samples.filter(({ body }) => /"(messaging|standby|calls)":\[/.test(body));
    expect(chats.length).toBeGreaterThan(8);
    await pipeline.send(...chats);
    expect(users.map(({ device }) => device.inbox.reduce((sum, { count }) => sum + count, 0))).toEqual([
      0,
      chats.length,
    ]);
  });

  test('the hourly check narrows and widens what a device hears, without a new subscription', async () => {
    const page = newPage();
    const user = await newUser(pipeline, [page.id]);
    meta.user(user.id).tasks = ['MODERATE'];
    await pipeline.advance(CHECK_USER_MS + 2000);
    expect(await heardBy(user, page)).toEqual(['comment']);
    expect(await api.list(`/devices/${user.device.id}/subscriptions`)).toContainEqual({
      topic: page.topic,
      areas: ['comments'],
    });
    meta.user(user.id).tasks = ['MANAGE'];
    await pipeline.advance(CHECK_USER_MS + 2000);
    expect(await heardBy(user, page)).toHaveLength(3);
  });

  test('subscribing while a login narrows the tasks does not keep the wider ones', async () => {
    const page = newPage();
    const user = await newUser(pipeline, [page.id]);
    meta.user(user.id).tasks = ['MESSAGING'];
    const logIn = () => api.call('POST', '/login', { accessToken: meta.userToken(user.id) });
    const race = pipeline.inject(
      ({ input }) => input.Item?.pk.startsWith('subscribers#'),
      (send) => logIn().then(send),
    );
    await user.api.call('PUT', `/devices/${user.device.id}/subscriptions/${page.topic}`);
    expect([race.times, await heardBy(user, page)]).toEqual([0, ['message']]);
  });

  test('what was held or is to be retried does not outlast its task', async () => {
    const page = newPage();
    const asleep = await newUser(pipeline, [page.id]);
    const retried = await newUser(pipeline, [page.id]);
    const at = (minutes) => new Date(pipeline.now() + minutes * 60_000).toISOString().slice(11, 16);
    await api.call('PATCH', `/devices/${asleep.device.id}`, {
      timeZone: 'UTC',
      quietHours: { start: at(-60), end: at(5) },
    });
    await api.call('PUT', `/rules/${page.topic}`, { windowSeconds: 30 });
    retried.device.refuseNext('throttled');
    await pipeline.send(sample('page.comment', page), sample('page.message', page));
    await pipeline.advance(31_000);
    for (const { id } of [asleep, retried]) {
      meta.user(id).tasks = ['MODERATE'];
      await api.call('POST', '/login', { accessToken: meta.userToken(id) });
    }
    await pipeline.advance(360_000);
    for (const { device } of [asleep, retried])
      expect(device.inbox).toMatchObject([{ count: 1, body: expect.stringContaining('comment') }]);
  });

  test('the pairing page keeps to them too', async () => {
    const user = meta.user(SAMPLE_IDS.user);
    user.tasks = ['MODERATE'];
    onTestFinished(() => Object.assign(user, { tasks: undefined }));
    const browser = await startLogin(pipeline);
    const [, code] = (await browser.open(await browser.answer())).headers.get('location').split('#');
    const phone = pipeline.local.pushServices.addDevice('fcm');
    const inbox = [];
    await api.call('POST', '/pairings/redeem', { code, device: phone.registration });
    await pipeline.settle();
    phone.on('push', (push) => inbox.push(push));
    expect(await heardBy({ device: { inbox } }, {})).toEqual(['comment']);
  });

  test('leads are fetched with the token of someone who may read them, whoever logs in before or after', async () => {
    const page = newPage();
    const logIn = (task) => newUser(pipeline, [page.id], { scopes: LEAD_SCOPES, tasks: [task] });
    await logIn('MODERATE');
    const seller = await logIn('MANAGE_LEADS');
    await logIn('MESSAGING');
    await pipeline.send(sample('page.lead', page));
    expect(seller.device.inbox[0].body).toContain('orla@example.com');
  });
});

test.each([
  ['answers', undefined],
  ['has blocked the app for now', new MetaRefusal(368, 'Temporarily blocked for policies violations')],
])("a gap in Meta's list of accounts ends no subscription, if about the Page it %s", async (_name, refusal) => {
  await using own = await startPipeline();
  const { page, instagram } = linkedPage();
  const other = newPage();
  own.meta.objects.set(page.id, meta.objects.get(page.id));
  const user = await newUser(own, [page.id, other.id], { scopes: ['instagram_basic', 'pages_read_engagement'] });
  const realFetch = fetch;
  const withGaps = vi.spyOn(globalThis, 'fetch').mockImplementation(async (url, init) => {
    if (refusal && String(url).includes(`/${page.id}?`)) return refusal.toResponse();
    const response = await realFetch(url, init);
    if (!String(url).includes('/me/accounts')) return response;
    return Response.json({ data: [{ ...(await response.json()).data[0], instagram_business_account: undefined }] });
  });
  onTestFinished(() => withGaps.mockRestore());
  await own.advance(CHECK_USER_MS + 2000);
  expect(withGaps.mock.calls.some(([url]) => String(url).includes('/me/accounts'))).toBe(true);
  const topics = (await own.api.list(`/devices/${user.device.id}/subscriptions`)).map(({ topic }) => topic);
  expect(topics.sort()).toEqual([instagram.topic, page.topic, other.topic, `user:${user.id}`]);
});

describe('Instagram', () => {
  test('a login with instagram_basic grants the linked account, by name and with the tasks of its Page', async () => {
    const { page, instagram } = linkedPage();
    const user = await newUser(pipeline, [page.id], { scopes: ['instagram_basic'], tasks: ['MODERATE'] });
    for (const name of ['instagram.comment', 'instagram.message']) await pipeline.send(sample(name, instagram));
    expect(user.device.inbox).toMatchObject([{ title: '@kiln · Instagram', latest: { kind: 'comment' } }]);

    meta.objects.set(page.id, { name: 'Kiln' });
    await pipeline.advance(CHECK_USER_MS + 2000);
    expect(await topicsOf(user)).toEqual([page.topic, `user:${user.id}`]);
  });

  test('without that permission, it grants the Page alone', async () => {
    const { page } = linkedPage();
    const user = await newUser(pipeline, [page.id]);
    expect(user.topics).toEqual([`user:${user.id}`, page.topic]);
  });
});

describe('a login that misses Pages says so', () => {
  test("for a business portfolio's, in the browser and to an app", async () => {
    meta.portfolio.add(SAMPLE_IDS.page);
    onTestFinished(() => meta.portfolio.clear());
    const why = /gave no Page.*business_management/;
    const browser = await startLogin(pipeline);
    const page = await (await browser.open(await browser.answer())).text();
    expect(page).toMatch(why);
    expect(page).toMatch(/Try again.*href="[^"]+\/pair#\w+">Continue/);

    const app = await startLogin(pipeline, { redirect_uri: RETURN_TO });
    const { hash } = new URL((await app.open(await app.answer())).headers.get('location'));
    expect(new URLSearchParams(hash.slice(1)).get('notice')).toMatch(why);
    expect((await newUser(pipeline, [SAMPLE_IDS.page])).notices).toEqual([expect.stringMatching(why)]);
    const permitted = await newUser(pipeline, [SAMPLE_IDS.page], { scopes: ['business_management'] });
    expect([permitted.notices, permitted.topics.length]).toEqual([undefined, 2]);
  });

  test('for one among many on which the user has no task that counts', async () => {
    const good = newPage();
    const bad = linkedPage().page;
    const user = await newUser(pipeline, [bad.id, good.id], { tasksOn: { [bad.id]: ['ANALYZE', 'ADVERTISE'] } });
    expect(user).toMatchObject({
      topics: [`user:${user.id}`, good.topic],
      notices: [expect.stringMatching(/^Left out: Kiln\. Ask/)],
    });
  });
});

test("once a user's own token has expired, each of their Pages is judged alone", async () => {
  await using own = await startPipeline();
  const kept = newPage();
  const lost = newPage();
  const unanswered = newPage();
  const unnoticed = newPage();
  const user = await newUser(own, [kept.id, lost.id, unanswered.id, unnoticed.id]);
  own.meta.user(user.id).pages = [kept.id, unanswered.id, unnoticed.id];
  const claimsOf = own.meta.claimsOf.bind(own.meta);
  vi.spyOn(own.meta, 'claimsOf').mockImplementation((token) => {
    const claims = claimsOf(token);
    if (claims.type === 'USER') throw new MetaRefusal(190, 'The session has expired', 463);
    if (claims.pageId === unanswered.id) throw new MetaRefusal(2, 'Service temporarily unavailable');
    // Meta does not promise that debug_token notices a lost role.
    if (claims.pageId === unnoticed.id && !new Error().stack.includes('describeToken'))
      throw new MetaRefusal(190, 'The user has no role on the Page', 492);
    return claims;
  });
  await own.advance(CHECK_USER_MS + 2000);
  const topics = (await own.api.list(`/devices/${user.device.id}/subscriptions`)).map(({ topic }) => topic);
  expect(topics.sort()).toEqual([kept.topic, unanswered.topic, `user:${user.id}`]);
});

test('Login for Business is asked by its configuration, and not by scopes', async () => {
  await using own = await startPipeline({ env: { GRAPHPUSH_LOGIN_CONFIG_ID: '98765432109876543' } });
  const dialog = new URL((await fetch(`${own.url}/login`, { redirect: 'manual' })).headers.get('location'))
    .searchParams;
  expect([dialog.get('config_id'), dialog.has('scope')]).toEqual(['98765432109876543', false]);
  const browser = await startLogin(own);
  expect((await browser.open(await browser.answer())).headers.get('location')).toContain('/pair#');

  const accessToken = own.meta.tokenFor(`whatsapp_business_account:${SAMPLE_IDS.whatsapp_business_account}`);
  await expect(new ApiClient(own.url, '').call('POST', '/login', { accessToken })).rejects.toThrow("a system user's");
});

test.each([
  ['', 'rerequest'],
  ['?reauthorize=true', 'reauthorize'],
])('/login%s has the dialog %s, also when it is tried again', async (query, authType) => {
  const dialog = new URL(
    (await fetch(`${pipeline.url}/login${query}`, { redirect: 'manual' })).headers.get('location'),
  );
  expect(dialog.searchParams.get('auth_type')).toBe(authType);
  const back = new URLSearchParams({ state: dialog.searchParams.get('state'), error: 'access_denied' });
  expect(await (await fetch(`${pipeline.url}/login/callback?${back}`)).text()).toContain(`/login?${query.slice(1)}"`);
});

test('by default a login asks for pages_show_list alone, and passes on what Facebook objects to', async () => {
  const dialog = new URL((await fetch(`${pipeline.url}/login`, { redirect: 'manual' })).headers.get('location'));
  expect(dialog.searchParams.get('scope')).toBe('pages_show_list');
  const browser = await startLogin(pipeline);
  const back = (await browser.answer()).replace(/code=[^&]+/, 'error_code=100&error_message=Invalid+Scopes:+<b>');
  expect(await (await browser.open(back)).text()).toContain('Facebook says: Invalid Scopes: &lt;b&gt;');
});

test.each([
  ['instagram_basic', [expect.any(String), expect.stringContaining('does not ask for pages_show_list')]],
  ['email', undefined],
])('a login for %s alone is told of pages_show_list only if it wants Pages', async (scope, notices) => {
  await using own = await startPipeline({ env: { GRAPHPUSH_LOGIN_SCOPES: scope } });
  const accessToken = own.meta.userToken(SAMPLE_IDS.user, [scope]);
  expect((await own.api.call('POST', '/login', { accessToken })).notices).toEqual(notices);
});
