import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';

const MAIN = fileURLToPath(new URL('../../cli/main.ts', import.meta.url));

/** Starts the command in a folder, with no settings but the given ones. */
export function graphpush(cwd, args, env = {}) {
  const child = spawn(process.execPath, [MAIN, ...args], { cwd, env: { AWS_EC2_METADATA_DISABLED: 'true', ...env } });
  const run = {
    child,
    output: '',
    stdout: '',
    exited: once(child, 'close').then(([code]) => ({ code, output: run.output, stdout: run.stdout })),
    async printed(pattern) {
      await expect.poll(() => run.output).toMatch(pattern);
      return run.output.match(pattern);
    },
  };
  child.stdout.on('data', (chunk) => {
    run.stdout += chunk;
  });
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      run.output += chunk;
    });
  }
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await run.exited;
  });
  return run;
}
