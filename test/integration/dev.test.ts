import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { ApiClient } from '../../local/api-client.ts';
import { readServiceEndpoints, SERVICE_VARIABLES } from '../../local/endpoint.ts';
import { listen } from '../../local/listen.ts';
import { postCallback } from '../../local/post-callback.ts';
import { startPipeline } from '../../local/testing/index.ts';
import { sample } from '../../shared/samples/samples.ts';
import { graphpush } from '../support/cli.ts';
import { scratchFolder } from '../support/pipeline.ts';
import { freePort, launch, ROOT } from '../support/process.ts';

const dev = (cwd, env, port = 0) => graphpush(cwd, ['dev', '--port', port], env);
const urlOf = async (run) => (await run.printed(/(http:\S+)\/webhook/))[1];

test('with no Meta secret it shows a push, keeps its secrets out of the log, and stops on Ctrl-C', async () => {
  const cwd = scratchFolder();
  const run = dev(cwd, { GRAPHPUSH_WINDOW_SECONDS: '3' });
  await run.printed(/│ 12 comments and 3 messages[\s\S]*What to try next/);
  expect(run.output).toMatch(
    /│ Harbour Pottery · Facebook\n.* · Orla Venn replied to a comment: .*\n.*A tap opens https:/,
  );
  expect(run.output).toContain('│ Orla Venn placed an order of 2 items');
  const file = join(cwd, '.graphpush/secrets.env');
  expect(statSync(file).mode & 0o777).toBe(0o600);
  for (const secret of Object.values(parseEnv(readFileSync(file, 'utf8')))) expect(run.output).not.toContain(secret);
  run.child.kill('SIGINT');
  expect(await run.exited).toMatchObject({ code: 0, output: expect.stringMatching(/has stopped\.\n$/) });
});

test('what was acknowledged survives a kill, and so do the generated secrets', async () => {
  const cwd = scratchFolder();
  writeFileSync(
    join(cwd, '.env'),
    Buffer.from('\ufeffGRAPHPUSH_APP_SECRET="from-file" \r\nGRAPHPUSH_WINDOW_SECONDS=1\r\n', 'utf16le'),
  );
  const first = dev(cwd);
  const { topic, body } = sample('page.comment', { count: 200 });
  expect((await postCallback(`${await urlOf(first)}/webhook`, body, 'from-file')).status).toBe(200);
  const { GRAPHPUSH_API_KEY } = parseEnv(readFileSync(join(cwd, '.graphpush/secrets.env'), 'utf8'));
  first.child.kill('SIGKILL');
  await first.exited;

  const second = dev(cwd);
  await second.printed(/A batch closed .* changes=200/);
  expect(await new ApiClient(await urlOf(second), GRAPHPUSH_API_KEY).list(`/topics/${topic}/changes`)).toHaveLength(
    200,
  );
});

test('a bad setting stops the start, with its name and the fix', async () => {
  expect(await dev(scratchFolder(), { GRAPHPUSH_MAX_CHANGES: 'lots' }).exited).toMatchObject({
    code: 1,
    output: 'graphpush: GRAPHPUSH_MAX_CHANGES is "lots", but must be a whole number from 1 to 10000.\n',
  });
});

test('so does a port in use', async () => {
  const server = createServer();
  onTestFinished(() => server.close());
  const { port } = new URL(await listen(server));
  expect(await dev(scratchFolder(), {}, port).exited).toMatchObject({
    code: 1,
    output: `graphpush: Port ${port} is in use. Stop what is using it, or choose another with --port.\n`,
  });
});

test('so does a data folder that is in use, or from a later version', async () => {
  const cwd = scratchFolder();
  const first = dev(cwd, { GRAPHPUSH_APP_SECRET: 'set' });
  await urlOf(first);
  expect(await dev(cwd).exited).toMatchObject({
    code: 1,
    output: expect.stringContaining('another graphpush is using it'),
  });
  first.child.kill('SIGTERM');
  await first.exited;
  writeFileSync(join(cwd, '.graphpush/format'), '2\n');
  expect(await dev(cwd).exited).toMatchObject({ code: 1, output: expect.stringContaining('has format 2') });
});

test.each(Object.values(SERVICE_VARIABLES))('%s with nothing behind it stops the start, by name', async (variable) => {
  const nowhere = `http://127.0.0.1:${await freePort()}`;
  await expect(startPipeline({ env: { [variable]: nowhere } })).rejects.toThrow(
    new RegExp(`^${variable} is ${nowhere}, which cannot be used .*ECONNREFUSED`),
  );
});

test("the SDK's variables are left to other programs if they name AWS itself, or are switched off", () => {
  const emulator = { AWS_ENDPOINT_URL_SQS: ' http://127.0.0.1:4566/ ' };
  expect(readServiceEndpoints({ ...emulator, AWS_ENDPOINT_URL_S3: 'https://s3-fips.us-east-1.amazonaws.com' })).toEqual(
    {
      sqs: 'http://127.0.0.1:4566',
    },
  );
  expect(readServiceEndpoints({ ...emulator, AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: 'true' })).toEqual({});
  expect(() => readServiceEndpoints({ AWS_ENDPOINT_URL_S3: 'localhost:4566' })).toThrow('AWS_ENDPOINT_URL_S3 is');
});

test.each([
  [404, '<html>', 'does not answer as AWS does'],
  [200, '{}', 'does not answer as SQS does'],
])('a server that answers %i %s in place of SQS stops the start, by name', async (status, body, cause) => {
  const server = createHttpServer((_request, response) => response.writeHead(status).end(body));
  onTestFinished(() => server.close().closeAllConnections());
  const { code, output } = await graphpush(scratchFolder(), ['dev', '--port', 0], {
    AWS_ENDPOINT_URL_SQS: await listen(server),
  }).exited;
  expect([code, output]).toEqual([1, expect.stringMatching(`^graphpush: AWS_ENDPOINT_URL_SQS is .*${cause}.*\n$`)]);
});

test('a mistyped setting is a warning at the start, and an empty variable does not hide .env', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, '.env'), 'GRAPHPUSH_APP_SECRET=from-file\nGRAPHPUSH_WINDOW_SECONDS: 1\n');
  const run = dev(cwd, { GRAPHPUSH_APP_SECRET: '', GRAPHPUSH_NOTHING: '1' });
  const url = await urlOf(run);
  expect(run.output).toMatch(/Warning: \.env, line 2, is ignored.*\nWarning: The environment has GRAPHPUSH_NOTHING/);
  expect((await postCallback(`${url}/webhook`, sample('page.comment').body, 'from-file')).status).toBe(200);
});

test('a SIGTERM to "npm start" alone stops the server', async () => {
  const args = ['start', '--', '--port', 0, '--data-dir', scratchFolder()];
  const run = launch('npm', args, { cwd: ROOT, env: { ...process.env, GRAPHPUSH_APP_SECRET: 'a' } });
  onTestFinished(() => run.output.includes('has stopped') || process.kill(-run.child.pid, 'SIGKILL'));
  await urlOf(run);
  run.child.kill('SIGTERM');
  expect((await run.exited).output).toMatch(/has stopped\.\n/);
});
