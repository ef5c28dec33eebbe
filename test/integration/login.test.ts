import { describe, expect, test } from 'vitest';
import { MAX_OWNED_DEVICES } from '../../functions/api/registrar.ts';
import { ApiClient } from '../../local/api-client.ts';
import { SAMPLE_IDS } from '../../local/testing/index.ts';
import { newUser, ownDevice, RETURN_TO, startLogin } from '../support/meta.ts';
import { newPage, sharedPipeline } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 0, env: { GRAPHPUSH_LOGIN_REDIRECTS: RETURN_TO } });
const { api, meta } = pipeline;
const logIn = (accessToken) => new ApiClient(pipeline.url, '').call('POST', '/login', { accessToken });
const pageOf = async (response) => `${response.status} ${await response.text()}`;

test('from subscribing, through a login and a callback without values, to a push; and none after deauthorizing', async () => {
  await api.call('PUT', '/meta/subscriptions/user', { fields: ['name'], callbackUrl: `${pipeline.url}/webhook` });

  const browser = await startLogin(pipeline, { redirect_uri: RETURN_TO, state: 'mine' });
  const returned = new URL((await browser.open(await browser.answer())).headers.get('location'));
  const result = Object.fromEntries(new URLSearchParams(returned.hash.slice(1)));
  expect([returned.origin + returned.pathname, result.state]).toEqual([RETURN_TO, 'mine']);
  const app = new ApiClient(pipeline.url, result.device_token);
  const topic = `user:${SAMPLE_IDS.user}`;
  const phone = await ownDevice(pipeline, app, 'phone', [topic]);

  expect(await meta.update(topic, { name: 'Orla Venn-Marsh' })).toBe(true);
  await pipeline.settle();
  expect(phone.inbox).toMatchObject([{ body: expect.stringContaining('Orla Venn-Marsh') }]);

  expect((await meta.deauthorize()).status).toBe(200);
  await pipeline.advance(2000);
  await meta.update(topic, { name: 'Orla Marsh' });
  await pipeline.settle();
  expect(await api.list(`/topics/${topic}/changes`)).toHaveLength(2);
  expect(phone.inbox).toHaveLength(1);
  await expect(app.list('/devices')).rejects.toThrow('has removed the app');
});

describe('in a browser', () => {
  test('a state works once', async () => {
    const browser = await startLogin(pipeline);
    const back = await browser.answer();
    expect((await browser.open(back)).headers.get('location')).toContain('/pair#');
    expect(await pageOf(await browser.open(back))).toMatch(/^400.*finished already/s);
  });

  test('and only in the browser that started it, for which it stays good', async () => {
    const victim = await startLogin(pipeline);
    const other = await startLogin(pipeline);
    const back = await other.answer();
    expect(await pageOf(await victim.open(back))).toMatch(/^400.*another browser/s);
    expect((await other.open(back)).status).toBe(302);
  });

  test('and only for ten minutes', async () => {
    const browser = await startLogin(pipeline);
    const back = await browser.answer();
    await pipeline.advance(601_000);
    expect(await pageOf(await browser.open(back))).toMatch(/^400.*longer than ten minutes/s);
  });

  test("a code that Meta refuses is explained in Meta's words", async () => {
    const browser = await startLogin(pipeline);
    const back = (await browser.answer()).replace(/code=[^&]+/, 'code=foreign');
    expect(await pageOf(await browser.open(back))).toMatch(/^422.*has been used or has expired/s);
  });

  test.each([
    ['cancel', /^403.*was cancelled.*Try again/s],
    ['decline', /^403.*need the permission pages_show_list.*Try again/s],
  ])('whoever chooses to %s is told what to do', async (choice, page) => {
    const browser = await startLogin(pipeline);
    expect(await pageOf(await browser.open(await browser.answer(choice)))).toMatch(page);
    meta.user(SAMPLE_IDS.user).declined = [];
  });

  test.each([`${RETURN_TO}/more`, `${RETURN_TO}?a`, 'https://app.example.com.example.org/done', ''])(
    'it does not return to "%s"',
    async (redirect_uri) => {
      const url = `${pipeline.url}/login?${new URLSearchParams({ redirect_uri })}`;
      expect(await pageOf(await fetch(url, { redirect: 'manual' }))).toMatch(/^400.*is not allowed/s);
    },
  );
});

describe('from an app', () => {
  test.each([
    [{ appId: '1' }, 'for another app'],
    [{ expiresAt: 1 }, 'has expired'],
    [{ type: 'PAGE' }, "is not a user's"],
  ])('a token with %o is refused', async (claims, cause) => {
    const token = meta.mint({ userId: SAMPLE_IDS.user, scopes: ['pages_show_list'], ...claims });
    await expect(logIn(token)).rejects.toThrow(new RegExp(`${cause}.*401`));
  });

  test('the device token reaches all the Pages of its user, and no other', async () => {
    const pages = Array.from({ length: 30 }, newPage);
    const { api: own, device } = await newUser(
      pipeline,
      pages.map(({ id }) => id),
    );
    expect(await own.list(`/devices/${device.id}/subscriptions`)).toHaveLength(31);
    await expect(own.call('PUT', `/devices/${device.id}/subscriptions/${newPage().topic}`)).rejects.toThrow('403');
    expect(await own.list('/devices')).toMatchObject([{ id: device.id }]);
  });

  test("Meta's tokens are neither stored in the clear nor logged", async () => {
    await newUser(pipeline, [newPage().id]);
    const asText = (_key, value) => (value?.type === 'Buffer' ? Buffer.from(value.data).toString('latin1') : value);
    const written = JSON.stringify([pipeline.calls, pipeline.log], asText);
    expect(written).toContain('sealed');
    expect(written).not.toMatch(/EAA[0-9a-f]{20}/);
  });
});

test('minted tokens reach their topics, and share devices by subject', async () => {
  const mint = async (subject) => {
    const { deviceToken } = await api.call('POST', '/device-tokens', { topics: ['page:1'], subject });
    return new ApiClient(pipeline.url, deviceToken);
  };
  await ownDevice(pipeline, await mint('customer 1'), 'minted', ['page:1']);
  expect(await (await mint('customer 1')).list('/devices')).toMatchObject([{ id: 'minted' }]);
  expect(await (await mint('customer 2')).list('/devices')).toEqual([]);
  await expect((await mint('customer 1')).call('PUT', '/devices/minted/subscriptions/page:2')).rejects.toThrow('403');
});

test('an id that the back end registers is no longer that of whoever guessed it', async () => {
  const squatter = await newUser(pipeline);
  await pipeline.addDevice({ id: squatter.device.id, topics: ['page:2'] });
  await expect(ownDevice(pipeline, squatter.api, squatter.device.id, [])).rejects.toThrow('403');
  expect(await api.list(`/devices/${squatter.device.id}/subscriptions`)).toEqual([{ topic: 'page:2' }]);
});

test("a user's devices are limited", async () => {
  const user = await newUser(pipeline);
  for (let n = 1; n < MAX_OWNED_DEVICES; n++) await ownDevice(pipeline, user.api, `many-${n}`, []);
  await expect(ownDevice(pipeline, user.api, 'one-more', [])).rejects.toThrow('Delete some first');
  await ownDevice(pipeline, user.api, 'many-1', []);
});

test("neither a console's session nor its link outlives the API key, or makes another", async () => {
  const newCode = async (client) => (await client.call('POST', '/console/links')).url.split('=')[1];
  const signIn = (code) => api.call('POST', '/console/sessions', { code });
  const spare = await newCode(api);
  const session = new ApiClient(pipeline.url, (await signIn(await newCode(api))).token);
  await expect(newCode(session)).rejects.toThrow('403');

  const secrets = pipeline.local.secrets.api;
  pipeline.local.secrets.api = { ...secrets, apiKey: 'new' };
  await pipeline.advance(61_000);
  await expect(session.list('/rules')).rejects.toThrow('401');
  await expect(signIn(spare)).rejects.toThrow('earlier API key');
  pipeline.local.secrets.api = secrets;
  await pipeline.advance(61_000);
});

describe('a pairing link', () => {
  const newCode = async (more) =>
    (await api.call('POST', '/pairings', { topics: ['page:1'], ...more })).url.split('#')[1];
  const redeem = (code) =>
    api.request('POST', '/pairings/redeem', {
      code,
      device: pipeline.local.pushServices.addDevice('webpush').registration,
    });

  test('is won by one of several', async () => {
    const code = await newCode();
    const responses = await Promise.all([1, 2, 3].map(() => redeem(code)));
    expect(responses.map(({ status }) => status).sort()).toEqual([200, 410, 410]);
  });

  test('lasts 120 s, and at most an hour', async () => {
    const short = await newCode();
    const long = await newCode({ ttlSeconds: 3600 });
    await pipeline.advance(121_000);
    expect(await pageOf(await redeem(short))).toMatch(/^410.*has expired/);
    expect((await redeem(long)).status).toBe(200);
    await expect(newCode({ ttlSeconds: 3601 })).rejects.toThrow('ttlSeconds');
  });

  test('survives a fault', async () => {
    const code = await newCode();
    pipeline.inject(({ input }) => input.Item?.pk.startsWith('subscribers#'));
    expect([(await redeem(code)).status, (await redeem(code)).status]).toEqual([503, 200]);
  });
});
