import { execFileSync } from 'node:child_process';
import { mkdtempDisposableSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { bundle } from '../../scripts/bundle.ts';
import { INSTALLATION_VARIABLE } from '../../shared/wiring.ts';
import { compare } from './measure.ts';

const installation = { stackName: 'Bench', resources: { bucketName: 'b', queues: { changes: {} } }, secretArns: {} };
const env = { AWS_REGION: 'us-east-1', [INSTALLATION_VARIABLE]: JSON.stringify(installation) };

/** Milliseconds to import a bundle in a new process, which also builds its clients. */
function loadTime(folder) {
  const url = pathToFileURL(join(folder, 'index.mjs'));
  const script = `const start = performance.now(); await import("${url}"); console.log(performance.now() - start)`;
  return Number(execFileSync(process.execPath, ['--input-type=module', '--eval', script], { env }));
}

export async function* measure() {
  using scratch = mkdtempDisposableSync(join(tmpdir(), 'graphpush-bench-'));
  const folders = { ours: join(scratch.path, 'ours'), bare: join(scratch.path, 'bare') };
  await bundle('functions/webhook/index.ts', folders.ours);
  await bundle('test/bench/bare-webhook.ts', folders.bare);
  const { ours, bare } = await compare(folders, { cost: loadTime, rounds: 25 });
  const detail = `${ours.toFixed(1)} ms against ${bare.toFixed(1)} ms`;
  yield {
    figure: "the webhook bundle's load time, against Hono and the SQS client",
    value: ours / bare,
    atMost: 1.5,
    detail,
  };
}
