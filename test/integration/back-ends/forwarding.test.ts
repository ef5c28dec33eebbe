// The commands listen and replay, and a receiver that is written with a public library.
import { once } from 'node:events';
import { globSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, test } from 'vitest';
import { sample } from '../../../local/testing/index.ts';
import { signCallback } from '../../../shared/callbacks/signature.ts';
import { ends, graphpush, pipelineInFolder } from '../../support/cli.ts';
import { newPage, refuse } from '../../support/pipeline.ts';
import { startServer } from '../../support/server.ts';
import { startWhatsAppBot } from '../../support/whatsapp-bot.ts';

const SECRET = 'the-app-secret';
const bot = await startWhatsAppBot(SECRET, 'token');
afterAll(bot.stop);
const { cwd, pipeline } = await pipelineInFolder({
  env: { GRAPHPUSH_APP_SECRET: SECRET, GRAPHPUSH_RELAY_URLS: bot.url },
});
const start = (line) => graphpush(cwd, line.split(' '), { GRAPHPUSH_APP_SECRET: SECRET });
const run = (line) => start(line).exited;
const textsOf = ({ requests }) => requests.map(({ body }) => JSON.parse(body).entry[0].messaging[0].message.text);

async function listen(line) {
  const listening = start(`listen ${line}`);
  await listening.printed(/Ready/);
  return listening;
}

test('whatsapp-api-js takes a callback that is relayed, forwarded by listen and replayed', async () => {
  const listening = await listen(`--forward-to ${bot.url}`);
  const text = 'Zoë 🍮 1/2 "x"';
  await pipeline.send(sample('whatsapp.message', { text }));
  const [, callbackId] = await listening.printed(/ 200 {2}(\w+) {2}1 change of whatsapp/);
  expect(await run(`replay ${callbackId} --forward-to ${bot.url}`)).toMatchObject(
    ends(0, /200.*Sent 1 callback.\nThe bodies are rebuilt/s),
  );
  expect(bot.texts).toEqual([text, text, text]);
});

test('listen shows a wrong answer, and loses or repeats nothing when the receiver, the API or itself has a break', async () => {
  using server = await startServer();
  const page = newPage();
  const send = (text) => pipeline.send(sample('page.message', { ...page, text }), sample('page.comment', newPage()));
  const line = `--forward-to ${server.origin}/?key=hush --topic ${page.topic}`;
  await send('before');
  const first = await listen(line);
  server.replies.push((response) => response.writeHead(500).end('<html><h1>TypeError: \u001b[2Jboom</h1></html>'));
  await send('refused');
  await first.printed(/ 500 .*\n {4}TypeError: \\u001b\[2Jboom\n/);

  server.replies.push((response) => response.destroy());
  await send('dropped');
  await first.printed(/ --- .*1 change.*\n {4}\S+ closed the connection without an answer/);

  await once(server.stop() ?? server.server, 'close');
  await send('receiver down');
  await first.printed(/Cannot reach .* it keeps trying/);
  const reads = () => pipeline.calls.filter(({ caller }) => caller === 'api').length;
  const readsBefore = reads();
  await sleep(2500);
  expect(reads(), 'It asks nothing of the API while it waits').toBe(readsBefore);
  server.server.listen(Number(new URL(server.origin).port), '127.0.0.1');
  await first.printed(/Caught up/);

  const outage = pipeline.inject(({ caller }) => caller === 'api', refuse, Number.POSITIVE_INFINITY);
  await send('API down');
  await first.printed(/503 for GET/);
  outage.times = 0;
  await first.printed(/Caught up.*Caught up/s);

  expect((await first.kill()).output).not.toContain('hush');
  await send('not listening');
  await (await listen(line)).printed(/Resuming.* 200 /s);
  expect(textsOf(server)).toEqual(['refused', 'dropped', 'receiver down', 'API down', 'not listening']);
});

test('listen says so when it cannot read where to resume', async () => {
  const line = `--forward-to ${bot.url} --topic user:1`;
  await (await listen(line)).kill();
  for (const file of globSync('.graphpush/listen-*', { cwd })) writeFileSync(join(cwd, file), '{"since":');
  expect(await run(`listen ${line}`)).toMatchObject(
    ends(1, /does not say where to resume. Start anew with --from-now/),
  );
  await listen(`${line} --from-now`);
});

test('replay chooses by id, topic and time, sends oldest first and whole, and exits with 1 on a refusal', async () => {
  using server = await startServer();
  const page = newPage();
  const long = 'x'.repeat(70_000);
  for (const text of ['one', long, 'three']) await pipeline.send(sample('page.message', { ...page, text }));
  const [third, second] = await pipeline.api.list(`/topics/${page.topic}/changes`);
  const at = new Date(second.receivedAt).toISOString();
  async function replayed(line, code = 0) {
    server.requests.length = 0;
    expect(await run(`replay ${line} --forward-to ${server.origin}`)).toMatchObject({ code });
    return textsOf(server);
  }
  expect(await replayed(`--topic ${page.topic} --until ${at}`)).toEqual(['one', long]);
  expect(await replayed(`--topic page:* --since ${at}`)).toEqual([long, 'three']);
  server.replies.push((response) => response.destroy());
  expect(await replayed(`--topic ${page.topic}`, 1)).toEqual(['one', long, 'three']);
  server.replies.push(400);
  expect(await replayed(`${third.id} ${third.batchId}`, 1)).toEqual(['one', long, 'three']);
});

test('replay sends an unreadable callback with its original bytes', async () => {
  using server = await startServer();
  const body = new Uint8Array([0xff, 0x7b]);
  await pipeline.post(body);
  await pipeline.settle();
  const [{ id }] = await pipeline.api.list('/unreadable');
  expect(JSON.parse((await run(`replay ${id} --url ${server.origin} --json`)).stdout)).toMatchObject({
    bytes: 'original',
    status: 200,
  });
  expect(server.requests).toMatchObject([
    { body: Buffer.from(body), headers: { 'x-hub-signature-256': signCallback(body, SECRET) } },
  ]);
});

test.each([
  ['replay --dry-run', /Say which callbacks/],
  ['replay --since 1h', /Name your receiver/],
  ['replay --since 2026-02-30 --dry-run', /how long ago/],
  ['replay --topic page:9 --dry-run', /No stored callback matches/],
  [`listen --forward-to ${pipeline.url.replace('127.0.0.1', 'localhost')}/webhook/`, /Name your own receiver/],
])('%s is refused', async (line, message) => {
  expect(await run(line)).toMatchObject(ends(1, message));
});
