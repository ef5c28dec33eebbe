import { describe, expect, test } from 'vitest';
import { SAMPLE_IDS, sample } from '../../local/testing/index.ts';
import { CHECK_SUBSCRIPTION_MS } from '../../shared/hops.ts';
import { newUser } from '../support/meta.ts';
import { newPage, sharedPipeline } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 30 });
const { api, meta } = pipeline;
const callbackUrl = `${pipeline.url}/webhook`;
const alarms = () => pipeline.log.filter(({ message }) => message === 'SubscriptionsLost').length;

describe('fetching values', () => {
  async function pushOf(user, ...callbacks) {
    meta.calls.length = 0;
    await pipeline.send(...callbacks);
    await pipeline.advance(31_000);
    return user.device.inbox.at(-1);
  }

  test("a batch's leads are fetched in one call", async () => {
    const page = newPage();
    const user = await newUser(pipeline, [page.id]);
    expect((await pushOf(user, sample('page.lead', page))).body).toMatch(/Orla Venn.*orla@example.com/);
    expect((await pushOf(user, sample('page.lead', page), sample('page.lead', { ...page, count: 4 }))).count).toBe(5);
    expect(meta.calls).toHaveLength(1);
    expect((await api.list(`/topics/${page.topic}/changes`)).filter(({ fetched }) => fetched)).toHaveLength(6);
  });

  test('a failure costs the value, not the push', async () => {
    const user = await newUser(pipeline);
    meta.refuseNext(2, 'Service temporarily unavailable');
    expect(await pushOf(user, sample('user.update', { id: user.id }))).toMatchObject({ count: 1 });
    expect(meta.calls).toHaveLength(1);
  });

  test('without a token, Meta is not asked', async () => {
    const page = newPage();
    const device = await pipeline.addDevice({ topics: [page.topic] });
    expect(await pushOf({ device }, sample('page.lead', page))).toMatchObject({ count: 1 });
    expect(meta.calls).toEqual([]);
  });
});

describe('subscriptions', () => {
  test('a Page is heard once both the app and the Page are subscribed', async () => {
    const [topic, callback] = [`page:${SAMPLE_IDS.page}`, sample('page.comment')];
    await api.call('PUT', '/meta/subscriptions/page', { fields: ['feed'], callbackUrl });
    expect(await meta.emit(callback)).toBe(false);
    const subscribePage = () => api.call('PUT', `/meta/subscriptions/${topic}`, { fields: ['feed'] });
    await expect(subscribePage()).rejects.toThrow(`graphpush meta token ${topic}`);
    const accessToken = meta.mint({ userId: SAMPLE_IDS.user, scopes: [], pageId: SAMPLE_IDS.page, expiresAt: 0 });
    await api.call('PUT', `/topics/${topic}/token`, { accessToken });
    await subscribePage();
    expect(await meta.emit(callback)).toBe(true);
  });

  test('the check restores those that Meta has switched off, and raises the alarm', async () => {
    await pipeline.advance(CHECK_SUBSCRIPTION_MS);
    expect(alarms()).toBe(0);
    meta.subscriptions.get('page').active = false;
    meta.subscribedApps.clear();
    await pipeline.advance(CHECK_SUBSCRIPTION_MS);
    expect(alarms()).toBe(2);
    expect(await meta.emit(sample('page.comment'))).toBe(true);
  });

  test('but does not take back one that was moved', async () => {
    meta.subscriptions.get('page').callbackUrl = 'https://example.com/other';
    await pipeline.advance(CHECK_SUBSCRIPTION_MS);
    expect([alarms(), meta.subscriptions.get('page').callbackUrl]).toEqual([1, 'https://example.com/other']);
  });

  test('nor one that was ended, which leaves the others alone', async () => {
    await api.call('PUT', '/meta/subscriptions/user', { fields: ['name'], callbackUrl });
    await api.call('DELETE', '/meta/subscriptions/page');
    await pipeline.advance(CHECK_SUBSCRIPTION_MS);
    expect([alarms(), ...meta.subscriptions.keys()]).toEqual([0, 'user']);
  });

  test("a failed handshake comes with Meta's message and the fix", async () => {
    const wrong = { fields: ['comments'], callbackUrl: `${pipeline.url}/nothing` };
    await expect(api.call('PUT', '/meta/subscriptions/instagram', wrong)).rejects.toThrow(
      /Callback verification failed.*404.*must be able to reach/,
    );
  });
});
