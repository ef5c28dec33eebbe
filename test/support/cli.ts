import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished } from 'vitest';
import { URL_FILE } from '../../local/data-folder.ts';
import { sharedPipeline } from './pipeline.ts';
import { launch, ROOT } from './process.ts';

/** Starts the command in a folder, with no settings but the given ones. */
export function graphpush(cwd, args, env = {}, input = undefined) {
  const run = launch(process.execPath, [join(ROOT, 'cli/main.ts'), ...args], {
    cwd,
    input,
    env: { AWS_EC2_METADATA_DISABLED: 'true', ...env },
  });
  onTestFinished(() => run.kill());
  return run;
}

/** One pipeline for a whole file, in a folder where commands find it. `run` gives how a command line ended there. */
export async function pipelineInFolder(options = {}) {
  const cwd = mkdtempSync(join(tmpdir(), 'graphpush-test-'));
  afterAll(() => rmSync(cwd, { recursive: true, force: true }));
  const pipeline = await sharedPipeline({ ...options, dataDir: join(cwd, '.graphpush') });
  pipeline.local.folder.write(URL_FILE, pipeline.url);
  const run = (line, input = undefined) => graphpush(cwd, line.split(' '), {}, input).exited;
  return { cwd, pipeline, run };
}

/** Matches the end of a command with that exit code and output. */
export const ends = (code, pattern) => ({ code, output: expect.stringMatching(pattern) });
