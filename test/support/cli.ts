import { join } from 'node:path';
import { onTestFinished } from 'vitest';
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
