import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { SAMPLE_IDS, sample, startPipeline } from '../../local/testing/index.ts';
import { CHECK_SUBSCRIPTION_MS } from '../../shared/message-codes.ts';
import { scratchFolder, sharedPipeline } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 30 });
const { api, meta } = pipeline;
const callbackUrl = `${pipeline.url}/webhook`;
const alarms = () => pipeline.log.filter(({ message }) => message === 'SubscriptionsLost').length;

describe('subscriptions', () => {
  test('a Page is heard once both the app and the Page are subscribed', async () => {
    const topic = `page:${SAMPLE_IDS.page}`;
    const callback = sample('page.comment');
    await api.call('PUT', '/meta/subscriptions/page', { fields: ['feed'], callbackUrl });
    expect(await meta.emit(callback)).toBe(false);
    const subscribePage = () => api.call('PUT', `/meta/subscriptions/${topic}`, { fields: ['feed'] });
    await expect(subscribePage()).rejects.toThrow(`graphpush meta token ${topic}`);
    await api.call('PUT', `/topics/${topic}/token`, { accessToken: meta.tokenFor(topic, ['pages_show_list']) });
    await expect(subscribePage()).rejects.toThrow(/Requires pages_manage_metadata.*Grant the app that permission/);
    await api.call('PUT', `/topics/${topic}/token`, { accessToken: meta.tokenFor(topic, ['pages_manage_metadata']) });
    await expect(api.call('PUT', `/meta/subscriptions/${topic}`, { fields: ['messages'] })).rejects.toThrow(
      'pages_messaging',
    );
    await subscribePage();
    expect([await meta.emit(callback), await meta.emit(sample('page.message'))]).toEqual([true, false]);
  });

  test.each(['fead', 'comments'])(
    'a field that no Page has, such as %s, is named and changes nothing',
    async (field) => {
      const subscribing = api.call('PUT', `/meta/subscriptions/page:${SAMPLE_IDS.page}`, { fields: ['feed', field] });
      await expect(subscribing).rejects.toThrow(new RegExp(`must be one of.*got "${field}".*field names`));
      expect(meta.subscribedApps.get(SAMPLE_IDS.page)).toEqual(['feed']);
    },
  );

  test("an app that is not published gets only the dashboard's tests", async () => {
    meta.published = false;
    const sent = [await meta.emit(sample('page.comment')), await meta.emit(sample('page.comment', { id: '0' }))];
    meta.published = true;
    expect(sent).toEqual([false, true]);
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

test('the simulated Meta keeps its subscriptions across a restart', async () => {
  const dataDir = scratchFolder();
  const topic = `page:${SAMPLE_IDS.page}`;
  const before = await startPipeline({ dataDir });
  await before.api.call('PUT', '/meta/subscriptions/page', { fields: ['feed'], callbackUrl: `${before.url}/webhook` });
  await before.api.call('PUT', `/topics/${topic}/token`, { accessToken: before.meta.tokenFor(topic) });
  await before.api.call('PUT', `/meta/subscriptions/${topic}`, { fields: ['feed'] });
  await before.stop();

  const after = await startPipeline({ dataDir });
  const kept = await after.api.list('/meta/subscriptions').finally(() => after.stop());
  expect(kept).toMatchObject(['page', topic].map((target) => ({ target, status: 'active', fields: ['feed'] })));

  writeFileSync(join(dataDir, 'simulated-meta.json'), '{"subscriptions":');
  await expect(startPipeline({ dataDir })).rejects.toThrow('simulated-meta.json cannot be read. Delete it');
});
