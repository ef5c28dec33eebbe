// Someone who follows a page: they have a folder, a terminal, and "npm start" running in another.
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { URL_FILE } from '../../local/data-folder.ts';
import { describePush, runDemo } from '../../local/demo.ts';
import { type ReceivedPush, startPipeline, type TestPipeline } from '../../local/testing/index.ts';
import { readEnvFile } from '../../shared/settings/env-file.ts';
import { scratchFolder } from '../support/pipeline.ts';
import { launch, ROOT } from '../support/process.ts';
import { expectLines } from './shown.ts';

const PRELUDE = readFileSync(new URL('prelude.sh', import.meta.url), 'utf8');
/** How the docs call the local graphpush, and a receiver of the reader's own. The test's graphpush plays both. */
const ADDRESSES = /http:\/\/(127\.0\.0\.1:8787|localhost:3000)/g;
const STARTS_GRAPHPUSH = /\b(npm start|graphpush dev)\b/;
const NEEDS_GRAPHPUSH = /\b(graphpush|curl)\b/;
/** How far the clock is moved after each block, so that the windows of the examples end. */
const PAUSE_MS = 60_000;

/** A scratch folder in which graphpush and the CDK are installed. */
export function projectFolder(): string {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/graphpush'));
  for (const name of ['aws-cdk-lib', 'constructs', 'standardwebhooks', '@types']) {
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  }
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

export class Reader {
  /** What the latest block printed: `output` has both streams. */
  printed = { output: '', stdout: '' };
  /** The pushes that the latest block caused, with what "npm start" prints for each. */
  pushes: { push: ReceivedPush; printed: string }[] = [];
  readonly #folder = projectFolder();
  /** For each id in the page's output, the real one, which the reader would copy into the next command. */
  readonly #ids = new Map<string, string>();
  #pipeline: TestPipeline;
  #server: ReturnType<typeof launch>;

  save(name: string, text: string): void {
    writeFileSync(join(this.#folder, name), text);
  }

  async runShell(script: string, { fails }: { fails: boolean }): Promise<void> {
    if (STARTS_GRAPHPUSH.test(script.replaceAll(/ #.*/g, ''))) return this.#runServer(script);
    if (NEEDS_GRAPHPUSH.test(script)) await this.#graphpush();
    let typed = script.replaceAll(ADDRESSES, this.#pipeline?.url);
    for (const [shown, real] of this.#ids) typed = typed.replaceAll(shown, real);
    await this.#finish(this.#launch('bash', ['-c', PRELUDE + typed]), fails);
    await this.#pipeline?.advance(PAUSE_MS);
  }

  /** Runs JavaScript or TypeScript. A CDK app synthesizes its stack as it ends. */
  async runProgram(language: string, source: string): Promise<void> {
    this.save(`example.${language}`, source);
    await this.#finish(this.#launch(process.execPath, [`example.${language}`]), false);
  }

  /** `route` is such as `PUT /v1/rules/*`. */
  async request(route: string, json: unknown): Promise<void> {
    const [method, path] = route.split(' /v1');
    const { api } = await this.#graphpush();
    await api.call(method, path, json);
  }

  async expectPrinted(shown: string): Promise<void> {
    if (this.#server) {
      await expect.poll(() => expectLines(shown, this.#server.output)).toBeDefined();
      return;
    }
    const both = [this.printed.output, ...this.pushes.map(({ printed }) => printed)].join('\n');
    for (const [shownId, realId] of expectLines(shown, both)) this.#ids.set(shownId, realId);
  }

  /** Runs a block that starts a graphpush of its own, in a folder of its own, until the test ends. */
  async #runServer(script: string): Promise<void> {
    this.#server = this.#launch('bash', ['-c', PRELUDE + script], projectFolder());
    await this.#server.printed(/graphpush is running/);
  }

  #launch(command: string, args: string[], cwd = this.#folder) {
    this.#server = undefined;
    this.pushes = [];
    // Without a region or a profile, a block that should have been marked cannot reach AWS.
    const env = {
      PATH: [dirname(process.execPath), process.env.PATH].join(delimiter),
      HOME: cwd,
      CDK_OUTDIR: join(cwd, 'cdk.out'),
      AWS_EC2_METADATA_DISABLED: 'true',
    };
    const run = launch(command, args, { cwd, env });
    onTestFinished(() => run.kill());
    return run;
  }

  async #finish(run: ReturnType<typeof launch>, fails: boolean): Promise<void> {
    const { code, output, stdout } = await run.exited;
    expect(code !== 0, `It exited with ${code}, and printed:\n${output}\n`).toBe(fails);
    this.printed = { output, stdout };
  }

  /** What "npm start" runs in the folder, demonstration included, but on a clock that the test can move. */
  async #graphpush(): Promise<TestPipeline> {
    if (this.#pipeline) return this.#pipeline;
    const envFile = join(this.#folder, '.env');
    const env = existsSync(envFile) ? readEnvFile(readFileSync(envFile, 'utf8')).env : {};
    const pipeline = await startPipeline({ dataDir: join(this.#folder, '.graphpush'), env });
    onTestFinished(() => pipeline.stop());
    pipeline.local.folder.write(URL_FILE, pipeline.url);
    if (!env.GRAPHPUSH_APP_SECRET) await demonstrate(pipeline);
    pipeline.local.pushServices.events.on('push', (channel, push) => {
      this.pushes.push({ push, printed: describePush(channel, push) });
    });
    this.#pipeline = pipeline;
    return pipeline;
  }
}

async function demonstrate(pipeline: TestPipeline): Promise<void> {
  let isOver = false;
  const demonstration = runDemo(pipeline.local, () => {}).finally(() => {
    isOver = true;
  });
  await expect.poll(() => pipeline.advance(PAUSE_MS).then(() => isOver)).toBe(true);
  await demonstration;
  await pipeline.advance(PAUSE_MS);
}
