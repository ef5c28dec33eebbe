import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App, Stack } from 'aws-cdk-lib';
import { GraphPush } from '../../infra/index.ts';

/** The template of a stack that `build` fills. By default that is a GraphPush with no props. */
export function synth(build = (stack) => new GraphPush(stack, 'GraphPush')) {
  const outdir = mkdtempSync(join(tmpdir(), 'graphpush-cdk-'));
  try {
    const app = new App({ outdir });
    build(new Stack(app, 'GraphPush'), app);
    return app.synth().getStackByName('GraphPush').template;
  } finally {
    rmSync(outdir, { recursive: true, force: true });
  }
}
