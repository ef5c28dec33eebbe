// Each recipe of docs/meta.md, with its commands as they stand there, from a new simulated app to the first push.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { URL_FILE } from '../../local/data-folder.ts';
import { SAMPLE_IDS, sample, startPipeline } from '../../local/testing/index.ts';
import { CHECK_SUBSCRIPTION_MS } from '../../shared/message-codes.ts';
import { graphpush } from '../support/cli.ts';
import { scratchFolder } from '../support/pipeline.ts';
import { ROOT } from '../support/process.ts';

const DOCS = readFileSync(join(ROOT, 'docs/meta.md'), 'utf8');
const INSTAGRAM = `instagram:${SAMPLE_IDS.instagram}`;
const DAY = 86_400_000;
const DATA_ACCESS = `Warning: page:${SAMPLE_IDS.page}: Its access to leads and Instagram lasts until [0-9: -]+[.] Authorize the app again by then, and store the new token[.]`;
const sectionOf = (heading) => DOCS.split(/^#+ /m).find((text) => text.startsWith(`${heading}\n`));
const permissionsIn = (text) => text.match(/(?<=`)(pages|instagram|whatsapp|threads|leads|ads|business)_\w+(?=`)/g);

/** What Meta's "Use Case Permission Mapping" offers, as far as the recipes could want it. */
const USE_CASES = {
  'Manage everything on your Page': /^(business_management|pages_(show_list|read_engagement|manage_metadata))$/,
  'Engage with customers on Messenger from Meta':
    /^((business|ads)_management|pages_(show_list|read_engagement|manage_metadata|messaging)|instagram_(basic|manage_messages))$/,
  'Capture & manage ad leads with Marketing API':
    /^((business|ads)_management|ads_read|leads_retrieval|pages_(show_list|read_engagement|manage_(ads|metadata)))$/,
  'Manage messaging & content on Instagram':
    /^((business|ads)_management|ads_read|pages_(show_list|read_engagement)|instagram_(business_)?(basic|manage_(comments|messages)))$/,
  'Connect with customers through WhatsApp': /^whatsapp_business_(management|messaging)$/,
  'Access the Threads API': /^threads_(basic|read_replies|manage_mentions)$/,
};

async function newApp() {
  const cwd = scratchFolder();
  const env = { GRAPHPUSH_APP_SECRET: 'app-secret,second-secret' };
  const pipeline = await startPipeline({ windowSeconds: 0, dataDir: join(cwd, '.graphpush'), env });
  onTestFinished(() => pipeline.stop());
  pipeline.local.folder.write(URL_FILE, pipeline.url);
  pipeline.meta.published = false;
  return { pipeline, meta: pipeline.meta, run: (args, input) => graphpush(cwd, args, env, input).exited };
}

/**
 * Runs a section's commands but setup. A token has just the permissions that the section names, and its use cases
 * offer.
 */
async function follow({ meta, run }, heading) {
  const section = sectionOf(heading);
  const scopes = permissionsIn(section);
  const said = (section + (heading.startsWith('Instagram') ? sectionOf('Instagram') : '')).replaceAll(/\s+/g, ' ');
  const offers = Object.entries(USE_CASES).flatMap(([name, offer]) => (said.includes(`"${name}"`) ? offer : []));
  expect(scopes.filter((scope) => !offers.some((offer) => offer.test(scope)))).toEqual([]);
  const lines = [...section.matchAll(/npx graphpush ((?:meta|pair) .*?) --stack GraphPush/g)];
  let paired: string;
  for (const [, line] of lines) {
    const args = line.replace(/(\w+):[A-Z_]+/, (_all, object) => `${object}:${SAMPLE_IDS[object]}`).split(' ');
    const token = args[1] === 'token' ? meta.tokenFor(args[2], scopes) : undefined;
    const { code, output } = await run([...args, ...(args[1] === 'subscribe' ? ['--yes'] : [])], token);
    // Only this recipe hears Instagram with a person's token, whose data access ends.
    const warnsOfEnd = heading === 'Instagram with Facebook Login' && line.startsWith('meta subscribe page:');
    const warnings = output.match(/Warning.*/g) ?? [];
    expect({ line, code, warnings }).toEqual({
      line,
      code: 0,
      warnings: warnsOfEnd ? [expect.stringMatching(`^${DATA_ACCESS}$`)] : [],
    });
    if (args[0] === 'pair') paired = args[1];
  }
  return paired;
}

test.each([
  ['A Page', ['page.comment', 'page.message']],
  ['Instagram with Unified Login', ['instagram.comment', 'instagram.message']],
  ['Instagram with Facebook Login', ['instagram.comment', 'instagram.message']],
  ['Instagram with Instagram Login', ['instagram.comment', 'instagram.message'], 'instagram'],
  ['WhatsApp', ['whatsapp.message']],
  ['Threads', ['threads.comment'], 'threads'],
])('%s', async (heading, names, inDashboard = undefined) => {
  const app = await newApp();
  const { pipeline, meta } = app;
  if (inDashboard) {
    const fields = ['comments', 'messages', 'replies'];
    meta.subscriptions.set(inDashboard, { callbackUrl: `${pipeline.url}/webhook`, fields, active: true });
    meta.ownSecrets.set(inDashboard, 'second-secret');
  }
  const phone = await pipeline.addDevice({ topics: [await follow(app, heading)] });
  expect(await meta.emit(sample(names[0]))).toBe(false);
  meta.published = true;
  for (const name of names) {
    expect(await meta.emit(sample(name))).toBe(true);
    expect(await phone.nextPush()).toMatchObject({ count: 1 });
  }
  expect(await app.run(['doctor', '--live'])).toMatchObject({ code: 0 });
});

test('a token from Instagram Login is renewed, for as long as its account is subscribed', async () => {
  const { pipeline, meta } = await newApp();
  const accessToken = meta.mint({
    ...meta.claimsOf(meta.tokenFor(INSTAGRAM), 'instagram'),
    expiresAt: pipeline.now() + 1.1 * DAY,
  });
  await pipeline.api.call('PUT', `/topics/${INSTAGRAM}/token`, { accessToken });
  await pipeline.api.call('PUT', `/meta/subscriptions/${INSTAGRAM}`, { fields: ['comments'] });
  await pipeline.advance(1.2 * DAY);
  expect(meta.calls.filter((call) => call.includes('refresh'))).toEqual(['GET /refresh_access_token']);
  expect(await pipeline.api.list('/meta/tokens')).toMatchObject([{ topic: INSTAGRAM, status: 'ok' }]);
  expect(await pipeline.api.call('GET', `/topics/${INSTAGRAM}`)).toMatchObject({ name: '@harbour.pottery' });
  expect(JSON.stringify(pipeline.log)).not.toContain('IGAA');
});

test('a subscription of Unified Login, which Meta does not tell back, is added to, kept on and ended', async () => {
  const { pipeline, meta, run } = await newApp();
  const { api } = pipeline;
  const path = `/meta/subscriptions/${INSTAGRAM}`;
  const alarms = () => pipeline.log.filter(({ message }) => message === 'SubscriptionsLost').length;
  const scopes = ['instagram_basic', 'instagram_manage_comments', 'instagram_manage_messages'];
  await api.call('PUT', `/topics/${INSTAGRAM}/token`, { accessToken: meta.tokenFor(INSTAGRAM, scopes) });
  for (const field of ['comments', 'messages']) await api.call('PUT', path, { fields: [field] });
  expect((await run(['doctor'])).output).toMatch('lists no subscription of the app to instagram');
  const callbackUrl = `${pipeline.url}/webhook`;
  meta.subscriptions.set('instagram', { callbackUrl, fields: ['comments'], active: true });
  expect((await run(['doctor'])).output).toMatch(`does not tell whether ${INSTAGRAM} is subscribed`);

  meta.subscribedApps.clear();
  await pipeline.advance(CHECK_SUBSCRIPTION_MS);
  expect([alarms(), meta.subscribedApps.get(SAMPLE_IDS.instagram)]).toEqual([0, ['comments', 'messages']]);
  meta.user(SAMPLE_IDS.user).declined = ['instagram_manage_messages'];
  await pipeline.advance(CHECK_SUBSCRIPTION_MS);
  expect(alarms()).toBe(1);

  await api.call('DELETE', path);
  expect(meta.subscribedApps.size).toBe(0);
  expect(await api.call('GET', path)).toMatchObject({ status: 'unknown', watched: false, unconfirmed: true });
});

test('a subscription of Unified Login that was made elsewhere is not called missing, and can be ended', async () => {
  const { pipeline, meta, run } = await newApp();
  await pipeline.api.call('PUT', `/topics/${INSTAGRAM}/token`, {
    accessToken: meta.tokenFor(INSTAGRAM, ['instagram_basic']),
  });
  meta.subscribedApps.set(SAMPLE_IDS.instagram, ['comments']);
  expect((await run(['meta', 'list', INSTAGRAM])).output).toMatch(/unknown.*Meta does not tell/);
  expect(await run(['meta', 'unsubscribe', INSTAGRAM, '--yes'])).toMatchObject({ code: 0 });
  expect(meta.subscribedApps.size).toBe(0);
});

test.each([
  ['instagram', ['comments']],
  ['whatsapp_business_account', []],
])("an account of %s gets all of the app's fields, so a single one cannot be ended", async (object, fields) => {
  const { pipeline, meta } = await newApp();
  const { api } = pipeline;
  const topic = `${object}:${SAMPLE_IDS[object]}`;
  meta.published = true;
  await api.call('PUT', `/meta/subscriptions/${object}`, {
    fields: ['messages'],
    callbackUrl: `${pipeline.url}/webhook`,
  });
  await api.call('PUT', `/topics/${topic}/token`, { accessToken: meta.tokenFor(topic) });
  await api.call('PUT', `/meta/subscriptions/${topic}`, { fields });
  await expect(api.call('DELETE', `/meta/subscriptions/${topic}?fields=messages`)).rejects.toThrow(
    `unsubscribe "${object}"`,
  );
  expect(await meta.emit(sample(`${object.split('_')[0]}.message`))).toBe(true);
});

test("a Page through which Instagram is heard is checked for Instagram's permissions, and no other Page is", async () => {
  const { pipeline, meta } = await newApp();
  const { api } = pipeline;
  const linked = `page:${SAMPLE_IDS.page}`;
  const other = 'page:7';
  meta.user(SAMPLE_IDS.user).pages.push('7');
  async function lacks(topic, ...scopes) {
    const accessToken = meta.tokenFor(topic, ['pages_show_list', 'pages_manage_metadata', ...scopes]);
    await api.call('PUT', `/topics/${topic}/token`, { accessToken });
    await api.call('PUT', `/meta/subscriptions/${topic}`, { fields: ['feed'] });
    const { problems } = await api.call('GET', `/topics/${topic}/token`);
    return problems.flatMap(({ detail }) => detail.match(/\w+_\w+/g));
  }

  expect(await lacks(linked)).toEqual([]);
  await api.call('PUT', '/meta/subscriptions/instagram', {
    fields: ['comments'],
    callbackUrl: `${pipeline.url}/webhook`,
  });
  expect(await lacks(linked)).toEqual(['instagram_basic', 'instagram_manage_comments', 'pages_read_engagement']);
  expect(await lacks(other)).toEqual([]);
  expect(await lacks(linked, 'instagram_basic', 'pages_read_engagement')).toEqual(['instagram_manage_comments']);
});

test("the end of a token's 90 days of data access is told, but only if its fields depend on them", async () => {
  const { pipeline, meta, run } = await newApp();
  const page = `page:${SAMPLE_IDS.page}`;
  const subscribe = async (field) => (await run(['meta', 'subscribe', page, '--fields', field, '--yes'])).output;
  await pipeline.api.call('PUT', `/topics/${page}/token`, { accessToken: meta.tokenFor(page) });
  expect(await subscribe('feed')).not.toContain('Warning');
  expect(await subscribe('leadgen')).toMatch(/Warning.*lasts until.*Authorize the app again/);
  const { status, dataAccessExpiresAt } = await pipeline.api.call('GET', `/topics/${page}/token`);
  expect([status, Math.round((dataAccessExpiresAt - pipeline.now()) / DAY)]).toEqual(['ok', 90]);

  const now = vi.spyOn(meta.clock, 'now').mockReturnValue(pipeline.now() - 91 * DAY);
  const accessToken = meta.tokenFor(page);
  now.mockRestore();
  await pipeline.api.call('PUT', `/topics/${page}/token`, { accessToken });
  expect(await pipeline.api.call('GET', `/topics/${page}/token`)).toMatchObject({
    status: 'problem',
    problems: [{ detail: expect.stringContaining('have ended') }],
  });
});

test('each wrong turn is answered with the right way', async () => {
  const { meta, run } = await newApp();
  const page = `page:${SAMPLE_IDS.page}`;
  const said = async (line, input) => (await run(line.split(' '), input)).output;
  expect(await said('meta token instagram:2178', meta.tokenFor(INSTAGRAM))).toContain(`That token is for ${INSTAGRAM}`);
  expect(await said('meta token threads:1', 'THAAtoken')).toContain('need none here');
  expect(await said('meta subscribe threads --fields replies --yes')).toContain(
    "Give Meta's dashboard the callback URL",
  );
  await said(`meta token ${INSTAGRAM}`, meta.tokenFor(page));
  expect(await said(`meta subscribe ${INSTAGRAM} --fields comments --yes`)).toContain('it is the linked Page');
  expect(await said(`meta token ${INSTAGRAM}`, meta.tokenFor(page, ['pages_show_list']))).toContain(
    'lacks the permission instagram_basic',
  );
  await said(`meta token ${INSTAGRAM}`, meta.tokenFor(INSTAGRAM, ['instagram_basic', 'instagram_manage_comments']));
  expect(await said(`meta subscribe ${INSTAGRAM} --fields messages --yes`)).toContain('instagram_manage_messages');
  expect(await said(`meta token ${page}`, meta.userToken())).toMatch(
    /not the Page's own.*pages_manage_metadata.*expires/s,
  );
  await said(`meta token ${page}`, meta.tokenFor(page, ['pages_manage_metadata', 'leads_retrieval']));
  expect(await said(`meta subscribe ${page} --fields leadgen --yes`)).toContain(
    'lacks the permission pages_show_list, pages_manage_ads, pages_read_engagement and ads_management',
  );
  expect(await said(`meta token ${page} --simulated`)).toMatch(
    new RegExp(`^The token for ${page} is stored, encrypted[.]\n${DATA_ACCESS}\n$`),
  );
  const foreign = meta.mint({ ...meta.claimsOf(meta.tokenFor(page)), appId: '1' });
  expect(await said(`meta token ${page}`, foreign)).toContain("That token is another app's");
  await said(`meta token ${page} --remove`);
  expect(await said(`meta unsubscribe ${page} --yes`)).toContain('is not subscribed');
  expect(meta.subscribedApps.size).toBe(0);
  await said(`meta subscribe ${INSTAGRAM} --fields comments --yes`);
  expect(await said(`meta unsubscribe ${INSTAGRAM} --fields comments`)).toContain('every field that the app has');
  await said(`meta token ${INSTAGRAM} --remove`);
  expect(await said(`meta unsubscribe ${INSTAGRAM} --yes`)).toContain('no longer checked from here');
  expect(await said('meta list')).not.toMatch(/(page|instagram):/);
  expect(await said('meta token page:7 --simulated')).toContain(`Its Page is ${page}`);
});
