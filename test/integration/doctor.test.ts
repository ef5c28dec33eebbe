import { createServer } from 'node:http';
import { join } from 'node:path';
import { DynamoDBClient, ScanCommand } from '@aws-sdk/client-dynamodb';
import { describe, expect, onTestFinished, test } from 'vitest';
import { checkAccount } from '../../cli/commands/doctor/account.ts';
import { checkPipeline } from '../../cli/commands/doctor/probe.ts';
import { checkApns, checkFcm, checkWebPush } from '../../cli/commands/doctor/providers.ts';
import { ApiClient } from '../../local/api-client.ts';
import { URL_FILE } from '../../local/data-folder.ts';
import { emulatedAws } from '../../local/endpoint.ts';
import { listen } from '../../local/listen.ts';
import { startApns } from '../../local/simulated/apns.ts';
import { startFcm } from '../../local/simulated/fcm.ts';
import { SIMULATED_APP_ID } from '../../local/simulated/meta/world.ts';
import { SAMPLE_IDS, sample, startPipeline } from '../../local/testing/index.ts';
import { systemClock } from '../../shared/messaging/clock.ts';
import { generateVapidKeys } from '../../shared/push/vapid.ts';
import { ends, graphpush, pipelineInFolder } from '../support/cli.ts';
import { newUser } from '../support/meta.ts';
import { newPage, refuse, scratchFolder } from '../support/pipeline.ts';

const { cwd, pipeline } = await pipelineInFolder();
const { api, meta } = pipeline;

const start = (...args) => graphpush(cwd, ['doctor', '--live', ...args]);

async function stored() {
  await pipeline.settle();
  const { aws, resources } = pipeline.local.backend;
  const { Items } = await new DynamoDBClient(aws.dynamodb).send(new ScanCommand({ TableName: resources.tableName }));
  return Items.map(({ pk, sk }) => `${pk.S} ${sk.S}`).sort();
}

describe('the callback of --live', () => {
  test('passes every function whatever the rules say, reaches no device and leaves nothing behind', async () => {
    const phone = await pipeline.addDevice({ topics: [newPage().topic] });
    await api.call('PUT', '/rules/*', { windowSeconds: 86_400 });
    const before = await stored();
    for (const _time of [1, 2])
      expect(await start().exited).toMatchObject(ends(0, /ok +Pipeline +a signed callback was batched/));
    expect(new Set(pipeline.calls.map(({ caller }) => caller)).size).toBe(5);
    expect([await stored(), phone.attempts]).toEqual([before, 0]);
    await api.call('DELETE', '/rules/*');
  });

  test.each(['aggregate', 'fanout', 'deliver'])(
    'names the %s function when that fails, and the next run clears up',
    async (name) => {
      const before = await stored();
      const outage = pipeline.inject(
        ({ caller, service }) => caller === name && service === 'dynamodb',
        refuse,
        Infinity,
      );
      expect(await start('--wait', 8).exited).toMatchObject(
        ends(1, new RegExp(`PROBLEM +Pipeline.*\\n.* ${name} function's log`)),
      );
      outage.times = 0;
      await pipeline.advance(120_000);
      expect((await start().exited).code).toBe(0);
      expect(await stored()).toEqual(before);
    },
  );

  test('keeps its finding when it cannot be erased, and says so', async () => {
    const hasRun = () => pipeline.calls.some(({ caller }) => caller === 'deliver');
    pipeline.inject(({ caller, action }) => caller === 'api' && action === 'DeleteItem' && hasRun());
    expect(await start().exited).toMatchObject(
      ends(1, /ok +Pipeline.*\nPROBLEM +Pipeline +graphpush:doctor could not be erased/),
    );
  });

  test('names the setting when the API key is wrong', async () => {
    const target = { howToSet: (variable) => `Set ${variable}.` };
    expect(await checkPipeline(new ApiClient(pipeline.url, 'wrong'), target, 1)).toMatchObject([
      { status: 'problem', fix: 'Set GRAPHPUSH_API_KEY.' },
    ]);
  });

  test('is erased after a Ctrl-C too', async () => {
    const { promise: interrupted, resolve } = Promise.withResolvers();
    const held = pipeline.inject(
      ({ caller }) => caller === 'deliver',
      (send) => interrupted.then(send),
    );
    const run = start();
    await expect.poll(() => held.times).toBe(0);
    expect((await run.kill('SIGINT').finally(resolve)).code).toBe(130);
    expect([await api.list('/rules'), await api.list('/changes')]).toEqual([[], []]);
  });
});

test('--live asks Meta about each subscription and token, and gives each finding its fix', async () => {
  const good = newPage();
  const lost = newPage();
  const page = `page:${SAMPLE_IDS.page}`;
  const user = await newUser(pipeline, [good.id, lost.id]);
  meta.user(user.id).pages = [good.id];
  await api.call('PUT', '/meta/subscriptions/page', { fields: ['feed'], callbackUrl: `${pipeline.url}/webhook` });
  await api.call('PUT', `/topics/${page}/token`, {
    accessToken: meta.tokenFor(page, ['pages_manage_metadata', 'leads_retrieval']),
  });
  await api.call('PUT', `/meta/subscriptions/${page}`, { fields: ['feed', 'leadgen'] });

  const { code, stdout } = await start('--json').exited;
  const findings = JSON.parse(stdout);
  const problems = findings.filter(({ status }) => status === 'problem').map(({ detail, fix }) => `${detail} ${fix}`);
  expect([code, ...problems.sort()]).toEqual([
    1,
    expect.stringMatching(/is subscribed, but the app is not to leadgen .*meta subscribe page --fields leadgen/),
    expect.stringMatching(
      `^${page}: It lacks the permission pages_show_list, pages_manage_ads, pages_read_engagement and ads_management .*meta token ${page}`,
    ),
    expect.stringMatching(`^${lost.topic}: Meta says: The user has no role.*log in again`),
  ]);
  expect(findings).toContainEqual({ name: 'Tokens', status: 'ok', detail: 'Meta accepts 2 of 4' });
  expect(stdout).not.toMatch(/EAA[0-9a-f]{20}/);

  const tunnel = pipeline.url.replace('127.0.0.1', 'localhost');
  await api.call('PUT', '/meta/subscriptions/user', { fields: ['name'], callbackUrl: `${tunnel}/webhook` });
  meta.subscriptions.get('page').callbackUrl = 'https://example.com/other';
  expect((await graphpush(cwd, ['doctor']).exited).output).toMatch(/note +Meta +Meta sends user to http:..localhost/);
  expect(await start().exited).toMatchObject(
    ends(1, /Meta now sends page to https:..example.com.other\n.*--take-over/),
  );
});

test('every token is listed, however many there are', async () => {
  const pages = Array.from({ length: 40 }, newPage);
  await newUser(
    pipeline,
    pages.map(({ id }) => id),
  );
  const topics = (await api.list('/meta/tokens')).map(({ topic }) => topic);
  expect(topics).toEqual(expect.arrayContaining(pages.map(({ topic }) => topic)));
  expect(new Set(topics).size).toBe(topics.length);
});

test('trace tells why a lead came without its answers', async () => {
  const page = newPage();
  await newUser(pipeline, [page.id]);
  await api.call('PUT', `/rules/${page.topic}`, { windowSeconds: 0 });
  await pipeline.send(sample('page.lead', page));
  const [{ id, batchId }] = await api.list(`/topics/${page.topic}/changes`);
  for (const traced of [id, batchId])
    expect(await graphpush(cwd, ['trace', traced]).exited).toMatchObject(
      ends(0, /Value +not fetched.*leads_retrieval/),
    );
});

test("for the user's own app, it says to publish it", async () => {
  const folder = scratchFolder();
  const env = {
    GRAPHPUSH_APP_ID: SIMULATED_APP_ID,
    GRAPHPUSH_APP_SECRET: pipeline.appSecret,
    GRAPHPUSH_GRAPH_ORIGIN: meta.origin,
  };
  await using own = await startPipeline({ dataDir: join(folder, '.graphpush'), env });
  own.local.folder.write(URL_FILE, own.url);
  expect(await graphpush(folder, ['doctor'], env).exited).toMatchObject(
    ends(
      1,
      /no subscription that sends to this callback URL.*whether the app is published\n.*only the dashboard's tests/s,
    ),
  );
});

test("each provider's credentials are tried without a delivery", async () => {
  const reached = [];
  const [fcm, apns] = await Promise.all([
    startFcm(systemClock, (device) => reached.push(device)),
    startApns(systemClock),
  ]);
  onTestFinished(() => [fcm.stop(), apns.stop()]);
  const status = { simulated: [], settings: { fcmOrigin: fcm.origin, apnsOrigin: apns.origin } };
  async function findings(change) {
    const push = {
      fcm: { ...fcm.credentials, ...change },
      apns: { ...apns.credentials, ...change },
      vapid: generateVapidKeys(),
    };
    const target = { secrets: async () => push, howToSet: (variable) => `Set ${variable}` };
    return [await checkFcm(target, status), await checkApns(target, status), await checkWebPush(target, api)];
  }
  expect(await findings({})).toMatchObject([
    { status: 'ok' },
    { status: 'ok' },
    { detail: expect.stringContaining('another key') },
  ]);
  expect(await findings({ projectId: 'other', keyId: 'WRONG00000' })).toMatchObject([
    { status: 'problem', fix: 'Set GRAPHPUSH_FCM_SERVICE_ACCOUNT' },
    { status: 'problem', detail: 'APNs answered 403 InvalidProviderToken' },
    { status: 'problem' },
  ]);
  expect(reached).toEqual([]);
});

describe('before a deploy', () => {
  function awsWith(ConcurrentExecutions, UnreservedConcurrentExecutions) {
    const server = createServer((request, response) => {
      if (request.url.includes('account-settings'))
        return response.end(JSON.stringify({ AccountLimit: { ConcurrentExecutions, UnreservedConcurrentExecutions } }));
      response
        .writeHead(400)
        .end(
          '<ErrorResponse><Error><Code>ValidationError</Code><Message>Stack does not exist</Message></Error></ErrorResponse>',
        );
    });
    onTestFinished(() => server.close().closeAllConnections());
    return listen(server);
  }

  async function withQuota(quota, unreserved, ...args) {
    return graphpush(scratchFolder(), ['doctor', ...args], { GRAPHPUSH_AWS_ENDPOINT: await awsWith(quota, unreserved) })
      .exited;
  }

  test.each([
    [{ maxConcurrency: 400 }, 'ok', /maxConcurrency 400 leaves the webhook 160,/],
    [{ maxConcurrency: 500 }, 'problem', /can leave the webhook none/],
    [{}, 'ok', /up to 200$/],
  ])('a stack with %j is judged by what its queues can take', async (stack, status, detail) => {
    expect(await checkAccount(emulatedAws(await awsWith(1000, 1000)), stack)).toMatchObject([
      { status, detail: expect.stringMatching(detail) },
    ]);
  });

  test.each([
    [
      10,
      10,
      0,
      /note .*runs 10 .*maxConcurrency up to 2.*webhook 4, for about 40 callbacks.*Service Quotas.*memoryMb=512/s,
    ],
    [1000, 900, 0, /^ok .*runs 900 .*beside 100 reserved.*up to 180[^\n]*\n$/],
    [5, 5, 1, /PROBLEM .*can leave the webhook none\n.*Service Quotas/],
  ])('--account says what a quota of %i allows', async (quota, unreserved, code, pattern) => {
    expect(await withQuota(quota, unreserved, '--account')).toMatchObject(ends(code, pattern));
  });

  test.each([
    ['eu-central-2', true],
    ['ap-southeast-5', true],
    ['mx-central-1', true],
    ['eu-central-1', false],
    ['ap-southeast-2', false],
  ])('%s is said to have no Function URLs: %s', async (region, isSaid) => {
    const findings = await checkAccount({ ...emulatedAws(await awsWith(1000, 1000)), region });
    expect(findings.some(({ detail }) => detail.includes('no Function URLs'))).toBe(isSaid);
  });

  test('--stack reads the quota too, and a plain doctor points there', async () => {
    expect(await withQuota(10, 10, '--stack', 'GraphPush')).toMatchObject(ends(1, /runs 10 .*There is no stack/s));
    expect(await withQuota(10, 10)).toMatchObject(ends(1, /use --account/));
  });
});
