// npm run localstack [-- CDK OPTIONS]: deploys the stack to LocalStack, or to whatever GRAPHPUSH_AWS_ENDPOINT names.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setUp } from '../cli/commands/setup.ts';
import { loadEnvironment } from '../cli/common/environment.ts';
import { run } from '../cli/common/run.ts';
import { checkEndpoint, emulatedAws, readEndpoint } from '../local/endpoint.ts';
import { ENDPOINT_VARIABLE } from '../shared/settings/names.ts';
import { generateSecret } from '../shared/settings/secrets.ts';
import { UserError } from '../shared/user-error.ts';

/** The CDK gets none of the user's AWS settings: only the endpoint, and credentials that AWS would refuse. */
function cdk(endpoint: string, ...args: string[]): void {
  const { region, credentials } = emulatedAws(endpoint);
  const env = {
    ...Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !/^(AWS|AMAZON|CDK)_|^https?_proxy$/i.test(name)),
    ),
    AWS_ENDPOINT_URL: endpoint,
    AWS_REGION: region,
    AWS_ACCESS_KEY_ID: credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_EC2_METADATA_DISABLED: 'true',
    CDK_S3_FORCE_PATH_STYLE: 'true',
    CDK_DISABLE_CLI_TELEMETRY: 'true',
    CDK_DISABLE_VERSION_CHECK: 'true',
  };
  const bin = createRequire(import.meta.url).resolve('aws-cdk/bin/cdk');
  const { status } = spawnSync(process.execPath, [bin, ...args, '--no-notices'], { env, stdio: 'inherit' });
  if (status !== 0) throw new UserError(`"cdk ${args[0]}" failed; its output is above.`);
}

await run(async () => {
  const env = loadEnvironment();
  const endpoint = readEndpoint(env) ?? 'http://127.0.0.1:4566';
  const options = process.argv.slice(2);
  if (options.some((option) => option.startsWith('--profile'))) throw new UserError('LocalStack takes no --profile.');
  await checkEndpoint(endpoint);

  const scratch = mkdtempSync(join(tmpdir(), 'graphpush-'));
  try {
    const outputs = join(scratch, 'outputs.json');
    cdk(endpoint, 'bootstrap', ...options);
    cdk(endpoint, 'deploy', '--require-approval', 'never', '--outputs-file', outputs, ...options);
    const [stack = ''] = Object.keys(JSON.parse(readFileSync(outputs, 'utf8')));
    await setUp({ stack }, { ...env, [ENDPOINT_VARIABLE]: endpoint }, async () => [generateSecret()]);
    console.log(`\nThe other commands find it with ${ENDPOINT_VARIABLE}=${endpoint} and --stack ${stack}.`);
  } finally {
    rmSync(scratch, { recursive: true });
  }
});
