import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import jsQR from 'jsqr';
import { describe, expect, test } from 'vitest';
import { SAMPLE_IDS, sample } from '../../local/testing/index.ts';
import { ends, graphpush, pipelineInFolder } from '../support/cli.ts';
import { newPage, refuse } from '../support/pipeline.ts';

const { cwd, pipeline, run } = await pipelineInFolder({ windowSeconds: 0 });

const json = async (line) => JSON.parse((await run(`${line} --json`)).stdout);

test('trigger, tail and trace follow a change to each device, and pass no escape code on', async () => {
  const page = newPage();
  const [phone, lost] = await Promise.all([1, 2].map(() => pipeline.addDevice({ topics: [page.topic] })));
  lost.refuseNext('gone');
  const tail = graphpush(cwd, ['tail', page.topic]);
  await tail.printed(/No change has arrived/);

  const { changeId } = await json(`trigger page.comment --id ${page.id} --count 50 --text a\x1b[2J\x9bb`);
  expect(await phone.nextPush()).toMatchObject({ count: 50 });
  await pipeline.settle();
  await tail.printed(new RegExp(changeId));
  const { output } = await run(`trace ${changeId}`);
  expect(output).toMatch(/^Callback .*\nChange .*\nBatch .*50 changes.*\nDevice .* sent as a push\nDevice .* gone: /);
  for (const text of [output, tail.output, (await run(`trace ${changeId} --json`)).output]) {
    expect(text).toContain('a\\u001b[2J\\u009bb');
  }
});

test.each([[true], [false]])("tail's poll reads no earlier change, with a topic: %s", async (hasTopic) => {
  const page = newPage();
  await pipeline.send(sample('page.comment', page));
  await pipeline.advance(120_000);
  const since = pipeline.now() - 70_000;
  pipeline.calls.length = 0;
  const path = hasTopic ? `/topics/${page.topic}/changes` : '/changes';
  expect(await pipeline.api.list(`${path}?since=${since}`)).toEqual([]);
  const reads = pipeline.calls.filter(({ caller, service }) => caller === 'api' && service === 'dynamodb');
  expect(reads.map(({ input }) => input.IndexName ?? input.Limit)).toEqual(hasTopic ? [3] : Array(16).fill('recent'));
});

test('topics names a topic, and it and tail show the name', async () => {
  const busy = newPage();
  const idle = newPage();
  expect(await run(`topics name ${busy.topic} Harbour Pottery`)).toMatchObject(ends(0, /is called Harbour Pottery\./));
  await run(`topics name ${idle.topic} Kiln`);
  await pipeline.send(sample('page.comment', { ...busy, from: 'ليلى', text: 'Hi' }));
  expect((await run('topics')).stdout).toMatch(
    new RegExp(`${busy.topic} +Harbour Pottery +1 .*${idle.topic} +Kiln +0`, 's'),
  );
  expect((await run(`tail ${busy.topic} --no-follow`)).stdout).toContain(
    '(Harbour Pottery)  comment  ليلى commented: Hi',
  );
  expect(await run(`topics unname ${idle.topic}`)).toMatchObject(ends(0, /has no name/));
  expect(await run(`topics name ${idle.topic} ${'x'.repeat(81)}`)).toMatchObject(ends(1, /name: must have at most 80/));
});

test('send takes a file as Windows saves it, and keeps a big id whole', async () => {
  const body =
    '{"object":"user",\r\n"entry":[{"id":17841400000000003,"changes":[{"field":"name","value":"Zoë"}]}]} \r\n';
  writeFileSync(join(cwd, 'saved.json'), Buffer.from(`\ufeff${body}`, 'utf16le'));
  expect(await run('send saved.json')).toMatchObject(ends(0, /Sent 1 change of user:17841400000000003/));
  await pipeline.settle();
  expect(await pipeline.api.list('/topics/user:17841400000000003/changes')).toMatchObject([{ value: 'Zoë' }]);
});

test('a file in a code page is refused, not garbled', async () => {
  const saved = Buffer.from('{\n"link": "https://example.com/Grüße"}', 'latin1');
  expect(await run('rules set * -', saved)).toMatchObject(ends(1, /not UTF-8, from line 2/));
});

test('a mistyped object gets a suggestion', async () => {
  expect(await run('pair whats:1')).toMatchObject(ends(0, /Did you mean whatsapp_business_account/));
  expect(await run('pair instgram:1')).toMatchObject(ends(1, /Did you mean instagram:1/));
});

test.each([
  ['triger', /Did you mean trigger/],
  ['rules lst', /Did you mean list/],
  ['trigger page.coment', /Did you mean page.comment/],
  ['trigger page.comment --count 0', /whole number from 1/],
  ['send -', /not JSON: .* on line 3/],
  ['send missing.json', /missing.json/],
  ['trace nothing', /no such change/],
  ['tail --data-dir elsewhere', /No graphpush is running/],
  ['trigger page.comment --id instagram:1', /--id must be an id of page, not of instagram/],
  ['meta token page:1', /must be an access token/],
  ['meta token page:1 EAAsecret', /^(?!.*EAA).*standard input/s],
  ['devices --region eu-west-1', /--stack/],
  ['pair page:1 --seconds 3601', /from 1 to 3600/],
])('"%s" fails with the cause, and no stack trace', async (line, cause) => {
  const result = await run(line, '{\n"a": 1\n"b": 2}');
  expect(result).toMatchObject(ends(1, cause));
  expect(result.output).not.toMatch(/^\s+at /m);
});

test("pair's QR code holds its link", async () => {
  const { stdout } = await run('pair page:1');
  const lines = stdout.split('\n').filter((line) => /[▀▄█]/.test(line));
  const rows = lines.flatMap((line) => ['█▀', '█▄'].map((light) => [...line].map((cell) => light.includes(cell))));
  const times = (count, items) => items.flatMap((item) => Array(count).fill(item));
  const pixels = times(4, rows).flatMap((row) => times(16, row).map((light) => 255 * light));
  const { data } = jsQR(Uint8ClampedArray.from(pixels), 4 * rows[0].length, 4 * rows.length);
  expect(data).toBe(/http:\S+/.exec(stdout)[0]);
});

test('rules and devices', async () => {
  expect(await run('rules set page:7 -', '{"windowSeconds":-1}')).toMatchObject(ends(1, /windowSeconds: must be/));
  await run('rules set page:7 -', '{"windowSeconds":9}');
  expect(await json('rules')).toEqual([{ pattern: 'page:7', windowSeconds: 9 }]);

  const { id } = await pipeline.addDevice();
  await run(`devices subscribe ${id} page:7 --kinds lead,call`);
  expect((await json(`devices show ${id}`)).subscriptions).toEqual([{ topic: 'page:7', kinds: ['lead', 'call'] }]);
  await run(`devices remove ${id}`);
  expect((await run('devices')).output).not.toContain(id);
});

test('doctor finds dead letters, and a redrive delivers them', async () => {
  const page = newPage();
  const phone = await pipeline.addDevice({ topics: [page.topic] });
  const outage = pipeline.inject(({ caller, service }) => caller === 'aggregate' && service !== 'sqs', refuse, 1000);
  await pipeline.send(sample('page.comment', page));
  await pipeline.advance(3_600_000);
  outage.times = 0;

  expect(await run('doctor')).toMatchObject(ends(1, /PROBLEM +Queues +changes has 1 dead letters\n.*redrive/));
  expect(await json('dead-letters list')).toMatchObject([{ queue: 'changes' }]);
  expect(await json('dead-letters redrive')).toEqual({ moved: 1, left: 0 });
  expect(await phone.nextPush()).toMatchObject({ count: 1 });
  expect((await run('doctor')).code).toBe(0);
});

test('an unreadable callback can be shown and replayed', async () => {
  await pipeline.send('{"half":');
  const [{ id }] = await json('unreadable');
  expect((await run(`unreadable show ${id}`)).stdout).toBe('{"half":');
  expect(await run('unreadable replay')).toMatchObject(ends(1, /1 still cannot/));
});

describe('meta', () => {
  const { subscriptions, subscribedApps } = pipeline.meta;

  test('subscribe shows the difference, and waits for a yes', async () => {
    expect(await run('meta subscribe page --fields feed')).toMatchObject(ends(1, /\+ feed.*Nothing was changed/s));
    expect(subscriptions.size).toBe(0);
    await run('meta subscribe page --fields feed,messages --yes');
    expect(await json('meta list')).toMatchObject([{ target: 'page', status: 'active', fields: ['feed', 'messages'] }]);
  });

  test('a yes is not enough to take an object over', async () => {
    subscriptions.get('page').callbackUrl = 'https://example.com/old';
    expect(await run('meta subscribe page --yes')).toMatchObject(ends(1, /example.com\/old.*WARNING.*--take-over/s));
    await run('meta subscribe page --take-over');
    expect(subscriptions.get('page').callbackUrl).toBe(`${pipeline.url}/webhook`);
  });

  test('unsubscribe ends only what is named', async () => {
    for (const line of ['meta unsubscribe --yes', 'meta unsubscribe  --yes']) expect((await run(line)).code).toBe(1);
    await run('meta unsubscribe page --fields feed --yes');
    expect(subscriptions.get('page').fields).toEqual(['messages']);
  });

  test('a WhatsApp account is subscribed with its stored token', async () => {
    const topic = `whatsapp_business_account:${SAMPLE_IDS.whatsapp_business_account}`;
    expect(await run(`meta token ${topic}`, 'abc')).toMatchObject(ends(1, /Malformed access token/));
    await run(`meta token ${topic}`, `${pipeline.meta.tokenFor(topic)}\r\n`);
    await run(`meta subscribe ${topic} --yes`);
    expect(subscribedApps.size).toBe(1);
    pipeline.meta.overrides.set(SAMPLE_IDS.whatsapp_business_account, 'https://example.com/own');
    expect(await run(`meta subscribe ${topic} --yes`)).toMatchObject(ends(1, /example.com\/own.*--take-over/s));
    await run(`meta unsubscribe ${topic} --yes`);
    expect(subscribedApps.size).toBe(0);
    await run(`meta token ${topic} --remove`);
    expect(await run(`meta list ${topic}`)).toMatchObject(ends(1, /No access token is stored/));
  });
});
