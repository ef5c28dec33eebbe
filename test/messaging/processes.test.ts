import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createQueue } from '../../local/provision.ts';
import { DurableLoopers, Handler, Message, Messenger } from '../../shared/messaging/index.ts';
import { sharedBackend } from '../support/loopers.ts';
import { scratchFolder } from '../support/pipeline.ts';
import { launch, ROOT, succeed } from '../support/process.ts';

const WORK = 1;
const SQUARE = 2;
const emulators = await sharedBackend();
const withQueue = async (name) => ({ ...emulators, ...(await createQueue(emulators.aws.sqs, name, 10)) });
const senderTo = (backend, name) =>
  new DurableLoopers({ ...backend, prepare: (looper) => new Handler(looper) }).open(name);

async function startWorker(options) {
  const worker = launch(process.execPath, [join(import.meta.dirname, 'worker-process.ts'), JSON.stringify(options)]);
  onTestFinished(() => worker.kill());
  await worker.printed(/ready/);
  return worker;
}

test('of three workers one is killed in mid-dispatch: nothing is lost, nothing overlaps, and order holds', async () => {
  const backend = await withQueue('three');
  const journal = join(scratchFolder(), 'journal');
  const hangAt = 20;
  writeFileSync(journal, '');
  const lines = () =>
    readFileSync(journal, 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(' '));
  const workers = await Promise.all([1, 2, 3].map(() => startWorker({ backend, journal, hangAt })));
  const handler = senderTo(backend, 'one');
  const numbers = Array.from({ length: 60 }, (_, n) => n);
  for (const n of numbers) await handler.sendMessage(handler.obtainMessage(WORK, n, 0));

  await expect.poll(() => lines().at(-1).slice(0, 2)).toEqual(['start', `${hangAt}`]);
  const victim = workers.find(({ child }) => child.pid === Number(lines().at(-1)[2]));
  await victim.kill();
  await expect.poll(() => lines().at(-1).slice(0, 2), { timeout: 45_000 }).toEqual(['end', '59']);

  const expected = numbers.flatMap((n) => [...(n === hangAt ? [`start ${n}`] : []), `start ${n}`, `end ${n}`]);
  expect(lines().map(([event, n]) => `${event} ${n}`)).toEqual(expected);
  expect(new Set(lines().map(([, , pid]) => pid)).size).toBeGreaterThan(1);
});

test('replyTo works between processes', async () => {
  const backend = await withQueue('server');
  const { child } = await startWorker({ backend });
  const reply = Promise.withResolvers();
  const stop = new AbortController();
  const prepare = (looper) => new Handler(looper, ({ arg1, arg2 }) => reply.resolve([arg1, arg2]));
  const client = new DurableLoopers({ ...(await withQueue('client')), prepare });
  const looping = client.loop(stop);
  onTestFinished(() => stop.abort() ?? looping);

  const request = Message.obtain(null, SQUARE, 12, 0);
  request.replyTo = new Messenger(client.open('client'));
  await new Messenger(senderTo(backend, 'server')).send(request);
  expect(await reply.promise).toEqual([144, child.pid]);
});

test('the example reminds only the buyer who has not paid', async () => {
  const output = await succeed(process.execPath, ['examples/reminders/local.ts'], { cwd: ROOT });
  expect(output.trim().split('\n').sort()).toEqual([
    'A-17 was paid',
    'A-17 was placed',
    'B-42 is still unpaid',
    'B-42 was placed',
  ]);
});

test("the example's stack tells both functions where the Loopers are", async () => {
  const CDK_OUTDIR = scratchFolder();
  await succeed(process.execPath, ['examples/reminders/stack.ts'], { cwd: ROOT, env: { ...process.env, CDK_OUTDIR } });
  const resources = Object.values(
    JSON.parse(readFileSync(join(CDK_OUTDIR, 'Reminders.template.json'), 'utf8')).Resources,
  );
  const functions = resources
    .filter(({ Type }) => Type === 'AWS::Lambda::Function')
    .map(({ Properties }) => Properties);
  const Environment = { Variables: { GRAPHPUSH_LOOPERS: expect.anything() } };
  expect(functions).toMatchObject([{ Environment, RecursiveLoop: 'Allow' }, { Environment }]);
});
