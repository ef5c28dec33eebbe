import { randomBytes } from 'node:crypto';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { headersFor } from '../../../local/post-callback.ts';
import { sample, startPipeline } from '../../../local/testing/index.ts';
import { RELAY_TRIES } from '../../../shared/wiring.ts';
import { ends, pipelineInFolder } from '../../support/cli.ts';
import { newPage } from '../../support/pipeline.ts';
import { startServer } from '../../support/server.ts';

const bot = await startServer();
const crm = await startServer();
const env = { GRAPHPUSH_RELAY_URLS: `${bot.origin}/meta?key=hush, ${crm.origin}` };
const { pipeline, run } = await pipelineInFolder({ env });
const { api } = pipeline;
afterAll(() => [bot, crm].map(({ stop }) => stop()));
beforeEach(() => {
  for (const list of [bot.requests, bot.replies, crm.requests]) list.length = 0;
});

const post = (body, headers = headersFor(body, pipeline.appSecret)) =>
  fetch(`${pipeline.url}/webhook`, { method: 'POST', body, headers });

test.each([
  [
    'odd spacing and a big id',
    Buffer.from('{ "object":"page",\n"entry":[{"id":12345678901234567890,"changed_fields":["a"]}]}'),
  ],
  ['bytes that are not UTF-8', Buffer.from([0xef, 0xbb, 0xbf, 0xff, 0, 0xfe])],
  ['nothing', Buffer.alloc(0)],
  ['more than a queue takes', randomBytes(1_500_000)],
])("a callback with %s reaches each receiver as it came, with Meta's headers and no others", async (_name, body) => {
  const headers = { ...headersFor(body, pipeline.appSecret), 'content-type': 'application/json; charset=utf-8' };
  expect((await post(body, { ...headers, cookie: 'a=b' })).status).toBe(200);
  await pipeline.settle();
  expect([...bot.requests, ...crm.requests].map((got) => [got.url, got.body.equals(body), got.headers.cookie])).toEqual(
    [
      ['/meta?key=hush', true, undefined],
      ['/', true, undefined],
    ],
  );
  expect(bot.requests[0].headers).toMatchObject(headers);
});

test('the webhook makes one call to each queue, and asks Meta to retry unless all of them confirm', async () => {
  const { body } = sample('page.message', { ...newPage(), count: 1000 });
  await post(body);
  const sends = pipeline.calls.filter(({ caller, service }) => caller === 'webhook' && service === 'sqs');
  expect(sends.map(({ input }) => input.QueueUrl.split('-').at(-1)).sort()).toEqual(['changes', 'relay1', 'relay2']);
  pipeline.inject(({ caller, input }) => caller === 'webhook' && input.QueueUrl?.endsWith('relay2'));
  expect((await post(body)).status).toBe(503);
  await pipeline.settle();
});

test("a forged callback is not relayed, and nor are the doctor's", async () => {
  expect((await post('{}', headersFor('{}', 'another secret'))).status).toBe(401);
  expect((await run('doctor --live')).output).toMatch(/ok +Pipeline/);
  await pipeline.settle();
  expect(bot.requests).toEqual([]);
});

test('a refusal is retried for that receiver alone, and the trace shows each try without the query', async () => {
  const callback = sample('page.comment', newPage());
  bot.replies.push((response) => response.writeHead(302, { location: crm.origin, 'retry-after': '120' }).end('hush'));
  await pipeline.send(callback);
  const [change] = await api.list(`/topics/${callback.topic}/changes`);
  await pipeline.advance(60_000);
  expect(await run(`trace ${change.id}`)).toMatchObject(
    ends(0, /Relay +http:\S+\/meta .*not taken .*It answered 302; next try in/),
  );
  expect((await run('doctor')).output).toMatch(/note +Queues .*; relay1 is still trying 1\n/);
  await pipeline.advance(80_000);
  expect([bot.requests.length, crm.requests.length]).toEqual([2, 1]);
  const { stdout } = await run(`trace ${change.callbackId} --json`);
  expect(
    JSON.parse(stdout)
      .relays.map(({ status }) => status)
      .sort(),
  ).toEqual(['retry', 'sent', 'sent']);
  expect(JSON.stringify([stdout, pipeline.log, await api.call('GET', '/status'), pipeline.calls])).not.toContain(
    'hush',
  );
});

test('a repeat is relayed as Meta sent it, and can be traced although it brought no change', async () => {
  const callback = sample('page.comment', newPage());
  await pipeline.send(callback);
  await pipeline.send(callback);
  const { callbackId } = pipeline.log.findLast(({ message }) => message === 'A callback was relayed');
  expect(bot.requests).toHaveLength(2);
  expect(await run(`trace ${callbackId}`)).toMatchObject(ends(0, /brought no new change\nRelay .*sent/));
});

test("an unreadable callback's id leads to its tries", async () => {
  await pipeline.send('not JSON');
  const [{ id }] = await api.list('/unreadable');
  expect(await run(`trace ${id}`)).toMatchObject(ends(0, /and unreadable: .*\nRelay .*sent.*\nRelay .*sent/));
});

test('what finally fails is a dead letter with its reason, and a redrive sends it again', async () => {
  bot.replies.push(...Array(RELAY_TRIES).fill(500));
  await pipeline.send(sample('page.comment', newPage()));
  await pipeline.advance(60 * 3_600_000);
  expect(await api.list('/dead-letters')).toMatchObject([
    { queue: 'relay1', reason: expect.stringMatching(/did not reach http:\S+\/meta on try 48. It answered 500$/) },
  ]);
  await pipeline.advance(2000);
  expect(await run('dead-letters redrive')).toMatchObject(ends(0, /Moved 1 back/));
  await pipeline.settle();
  expect([bot.requests.length, bot.requests.at(-1).reply, crm.requests.length]).toEqual([RELAY_TRIES + 1, 200, 1]);
});

test('a relay that leads back to its own webhook stops after one round, and counts nothing twice', async () => {
  crm.replies.push(async (response) => {
    const { body, headers } = crm.requests[0];
    const answer = await post(body, headers);
    response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(await answer.text());
  });
  await pipeline.send(sample('page.comment', { id: '0' }));
  await pipeline.advance(60_000);
  expect([bot.requests.length, crm.requests.length, (await api.list('/topics/page:0/changes')).length]).toEqual([
    1, 1, 1,
  ]);
  expect(await pipeline.takeDeadLetters('relay2')).toMatchObject([{ reason: expect.stringContaining('leads back') }]);
});

test('a callback that waits follows its receiver when the list is reordered or its URL is mended, and goes to no other', async () => {
  const dataDir = `${pipeline.local.folder.path}-other`;
  const start = (...urls) => startPipeline({ dataDir, env: { GRAPHPUSH_RELAY_URLS: urls.join() } });
  async function refuseOne(...urls) {
    await using refusing = await start(...urls);
    bot.replies.push((response) => response.writeHead(404, { 'retry-after': '600' }).end());
    await refusing.send('{}');
  }
  async function resume(...urls) {
    await using resumed = await start(...urls);
    await resumed.advance(700_000);
    return await resumed.api.list('/dead-letters');
  }
  await refuseOne(`${bot.origin}/a`, crm.origin);
  await resume(crm.origin, `${bot.origin}/a`);
  await refuseOne(`${bot.origin}/typo`);
  await resume(`${bot.origin}/mended`);
  await refuseOne(`${bot.origin}/removed`, crm.origin);
  expect(await resume(crm.origin)).toMatchObject([{ reason: expect.stringContaining('is no longer set') }]);
  expect([bot.requests.map(({ url }) => url), crm.requests.length]).toEqual([
    ['/a', '/a', '/typo', '/mended', '/removed'],
    2,
  ]);
});
