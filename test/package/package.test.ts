import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { INSTALLATION_VARIABLE, QUEUE_NAMES } from '../../shared/wiring.ts';
import { freePort, launch, ROOT, succeed } from '../support/process.ts';

const folder = mkdtempSync(join(tmpdir(), 'graphpush-package-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** The user's environment: nothing of this checkout on the path, and none of what npm tells its scripts. */
function userEnv(nodeFolder) {
  const path = process.env.PATH.split(delimiter).filter((entry) => !entry.includes('node_modules'));
  const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_|GRAPHPUSH_|VITEST|NODE$)/.test(name));
  return { ...Object.fromEntries(inherited), PATH: [nodeFolder, ...path].join(delimiter) };
}

function newProject(name, manifest = {}) {
  const cwd = join(folder, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ private: true, ...manifest }));
  return cwd;
}

const PAGES = [
  '/console',
  '/pair',
  '/inbox',
  '/web/inbox.js',
  '/sw.js',
  '/web/console.js',
  '/web/pair.js',
  '/web/base.css',
  '/web/icon.svg',
];

const nodes = { 24: join(ROOT, 'node_modules/node/bin') };
const sources = {};

beforeAll(async () => {
  const old = newProject('node-20', { allowScripts: { node: true } });
  await succeed('npm', ['install', 'node@20'], { cwd: old, env: userEnv(nodes[24]) });
  nodes[20] = join(old, 'node_modules/node/bin');

  // The working tree, so that what is not committed yet is tested too.
  const repository = join(folder, 'repository');
  const files = await succeed(
    'git',
    ['ls-files', '-z', '--cached', '--others', '--exclude-standard', '--deduplicate'],
    { cwd: ROOT },
  );
  const deleted = new Set((await succeed('git', ['ls-files', '-z', '--deleted'], { cwd: ROOT })).split('\0'));
  for (const file of files.split('\0')) if (!deleted.has(file)) cpSync(join(ROOT, file), join(repository, file));
  for (const args of [
    ['init'],
    ['add', '.'],
    ['-c', 'user.name=test', '-c', 'user.email=test@example.org', 'commit', '--no-gpg-sign', '-m', 'test'],
  ]) {
    await succeed('git', args, { cwd: repository });
  }
  sources.git = `git+${pathToFileURL(repository)}`;

  // Packing builds dist/ anew, so it is done in the copy, where it disturbs no other test.
  symlinkSync(join(ROOT, 'node_modules'), join(repository, 'node_modules'));
  await succeed('npm', ['pack', '--pack-destination', folder], { cwd: repository });
  sources.tarball = join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.tgz')),
  );
});

test('publint finds nothing', async () => {
  expect(
    await succeed(join(ROOT, 'node_modules/.bin/publint'), ['run', '--strict', '--level', 'warning', sources.tarball]),
  ).toContain('All good');
});

describe.each(['tarball', 'git'])('installed from a %s', (source) => {
  const cwd = newProject(`from-${source}`);
  const on = (version) => ({ cwd, env: userEnv(nodes[version]) });

  beforeAll(async () => {
    await succeed('npm', ['install', '--no-audit', '--no-fund', sources[source]], on(20));
    cpSync(new URL('project', import.meta.url), cwd, { recursive: true });
    cpSync(join(ROOT, 'examples/testing'), cwd, { recursive: true });
  });

  test.each([20, 24])('npx graphpush dev runs the main job on Node %i, and stops on Ctrl-C', async (version) => {
    expect(await succeed('node', ['--version'], on(version))).toMatch(`v${version}.`);
    const run = launch('npx', ['graphpush', 'dev', '--port', '0'], on(version));
    onTestFinished(() => run.kill());
    await run.printed(/│ 12 comments and 3 messages/, 120_000);
    const [origin] = await run.printed(/http:\/\/127\.0\.0\.1:\d+(?=\/console)/);
    for (const path of PAGES) expect((await fetch(origin + path)).status, path).toBe(200);
    expect(run.output.includes('Restarting it')).toBe(version === 20);
    expect((await run.kill('SIGINT')).output).toContain('graphpush has stopped');
  });

  test.each([
    [20, 'app.mjs'],
    [20, 'app.cjs'],
    [24, 'app.mjs'],
  ])('on Node %i, %s synthesises with no bundler', async (version, app) => {
    const outdir = join(cwd, `cdk.out-${version}-${app}`);
    await succeed('node', [app], { cwd, env: { ...on(version).env, CDK_OUTDIR: outdir } });
    const { Resources } = JSON.parse(readFileSync(join(outdir, 'Push.template.json'), 'utf8'));
    expect(Object.values(Resources).filter(({ Type }) => Type === 'AWS::Lambda::Function')).toHaveLength(5);
    expect(readdirSync(join(cwd, 'node_modules'))).not.toContain('esbuild');
  });

  test("the api function's bundle serves the web pages", async () => {
    // The pages need nothing of AWS, so its endpoint is a port of this machine on which nothing listens.
    const nowhere = `http://127.0.0.1:${await freePort()}`;
    const queues = QUEUE_NAMES.map((name) => [name, { queueUrl: nowhere, deadLetterQueueUrl: nowhere }]);
    const resources = { tableName: 'table', bucketName: 'bucket', queues: Object.fromEntries(queues) };
    const env = {
      ...on(24).env,
      AWS_REGION: 'us-east-1',
      AWS_ENDPOINT_URL: nowhere,
      [INSTALLATION_VARIABLE]: JSON.stringify({ stackName: 'Test', resources, secretArns: {} }),
    };
    const output = await succeed('node', ['lambda-page.mjs', ...PAGES], { cwd, env });
    for (const path of PAGES) expect(output).toContain(`${path} 200 `);
  });

  test("the docs' example of the test kit passes", async () => {
    expect(await succeed('node', ['--test', 'comments.test.mjs'], on(24))).toMatch(/pass 1\b/);
  });

  test('its declarations compile, and catch a wrong type', async () => {
    const types = ['--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node'];
    const args = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'esnext', ...types, 'types.mts'];
    expect(await succeed(join(ROOT, 'node_modules/.bin/tsc'), args, { cwd })).toBe('');
  });
});
