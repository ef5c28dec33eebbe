// What the commands tell people of what they gave.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { sample } from '../../../local/testing/index.ts';
import { ends, graphpush, pipelineInFolder } from '../../support/cli.ts';
import { newPage } from '../../support/pipeline.ts';

const { cwd, pipeline, run } = await pipelineInFolder({ windowSeconds: 0 });
const { api } = pipeline;

test('trace takes the callback id that it prints, whichever way its changes went', async () => {
  const pages = Array.from({ length: 3 }, newPage);
  await api.call('PUT', `/rules/${pages[2].topic}`, { firstAtOnce: true, windowSeconds: 5 });
  const bodies = pages.map((page) => sample('page.comment', { ...page, count: 12 }).body);
  await pipeline.send(bodies[0]);
  await pipeline.send(JSON.stringify({ object: 'page', entry: bodies.flatMap((body) => JSON.parse(body).entry) }));
  const [{ callbackId }] = await api.list(`/topics/${pages[1].topic}/changes`);
  expect((await run(`trace ${callbackId}`)).stdout).toMatch(
    /^Callback .*\n(Change .*\n){10} +and 2 more\nBatch .*12 changes.*\n(Change .*\n){10} +and 1 more\nBatch .*11 changes.*\nChange .*\nBatch .*1 change\b/,
  );
  const ids = [];
  for (let cursor = ''; cursor !== null; ) {
    const page = await api.call('GET', `/callbacks/${callbackId}?limit=7&cursor=${cursor}`);
    ids.push(...page.data.map(({ id }) => id));
    cursor = page.next;
  }
  expect([ids.length, new Set(ids).size]).toEqual([24, 24]);
  expect(await run(`trace ${'0'.repeat(20)}`)).toMatchObject(ends(1, /no such callback/));
  await api.call('DELETE', `/rules/${pages[2].topic}`);
});

test('send says when a change is a repeat', async () => {
  const page = newPage();
  const { body } = sample('page.comment', page);
  await pipeline.send(body);
  expect(await run('send -', body)).toMatchObject(ends(0, /^Nothing is new, so nothing is pushed/));
  const both = JSON.stringify([body, sample('page.comment', page).body].map((one) => JSON.parse(one)));
  expect(await run('send -', both)).toMatchObject(ends(0, /^Sent 2 changes .* already has 1 of them/));
});

test("send explains a dashboard's sample, and does not complain of it", async () => {
  const { output } = await run('send -', '{"sample":{"field":"feed","value":{"item":"status"}}}');
  expect(output).toMatch(/^Sent 1 change .*\nA sample from Meta's dashboard names no Page/);
});

test('"rules set" warns when it turns a private rule off', async () => {
  await api.call('PUT', '/rules/threads:*', { private: true });
  expect(await run('rules set Threads:1 -', '{}')).toMatchObject(
    ends(0, /Warning: The rule for threads:\* is private/),
  );
  expect(await run('rules set threads:* -', '{}')).toMatchObject(ends(0, /is replaced.*Warning: .* was private/s));
});

test('a mistyped setting is a warning for each command, and a note of the doctor', async () => {
  writeFileSync(join(cwd, '.env'), '\nGRAPHPUSH_APP_SECRETS=sesame\n');
  onTestFinished(() => rmSync(join(cwd, '.env')));
  expect(await run('devices')).toMatchObject(ends(0, /Warning: \.env, line 2, .* GRAPHPUSH_APP_SECRET\?/));
  const { output } = await graphpush(cwd, ['doctor'], { GRAPHPUSH_WINDOW: '1' }).exited;
  expect(output).toMatch(/^note +Settings +\.env, line 2, .*\nnote +Settings +The environment has GRAPHPUSH_WINDOW,/);
});
