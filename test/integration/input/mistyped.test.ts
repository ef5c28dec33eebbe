// What the first release stored as it was typed.
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Devices } from '../../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../../shared/store/audiences/subscriptions.ts';
import { StoreContext } from '../../../shared/store/context.ts';
import { AccessTokens } from '../../../shared/store/credentials/access-tokens.ts';
import { Tickets } from '../../../shared/store/credentials/tickets.ts';
import { Rules } from '../../../shared/store/topics/rules.ts';
import { TopicNames } from '../../../shared/store/topics/topic-names.ts';
import { pipelineInFolder } from '../../support/cli.ts';
import { rawRequests, subscribedTopics } from '../../support/pipeline.ts';
import { launch, ROOT } from '../../support/process.ts';

const { cwd, pipeline, run } = await pipelineInFolder({ windowSeconds: 0 });
const { api, local } = pipeline;
const context = new StoreContext(local.runtime);
const raw = rawRequests(pipeline);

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
  expect((await subscribedTopics(pipeline, phone)).sort()).toEqual(['page:8', 'whatsapp_business_account:8']);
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
  expect([await subscribedTopics(pipeline, phone), await api.list('/rules')]).toEqual([[], []]);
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
