// A built bundle in a process of its own, as on Lambda.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { recordOf } from '../../shared/json.ts';
import { FUNCTIONS, INSTALLATION_VARIABLE, SECRET_GROUPS } from '../../shared/wiring.ts';

/** The heap of a 256 MB function. Without a limit, V8 sizes itself to this machine. */
const HEAP_MB = 200;

/** The variables that lead a function to these emulators. */
export function environmentOf({ aws, resources }, more) {
  const secretArns = recordOf(SECRET_GROUPS, (group) => group);
  return {
    [INSTALLATION_VARIABLE]: JSON.stringify({ stackName: 'Bench', resources, secretArns }),
    AWS_REGION: 'us-east-1',
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_ENDPOINT_URL: aws.sqs.endpoint,
    AWS_ENDPOINT_URL_DYNAMODB: aws.dynamodb.endpoint,
    ...more,
  };
}

/** `invoke` gives the function's `result`, with the `cpuSeconds` that it took and the process's `peakMb`. */
export async function startEnvironment(name, { env, cpuShare = 1, heapMb = HEAP_MB, path = undefined }) {
  const bundle = path ?? join(import.meta.dirname, `../../dist/lambda/${name}/index.mjs`);
  const child = fork(new URL('lambda-process.ts', import.meta.url), [bundle, cpuShare], {
    env,
    execArgv: [`--max-old-space-size=${heapMb}`, '--max-semi-space-size=8'],
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  await once(child, 'message');
  return {
    async invoke(event) {
      child.send({ event, deadline: Date.now() + FUNCTIONS[name].timeoutSeconds * 1000 });
      return (await once(child, 'message'))[0];
    },
    [Symbol.dispose]: () => child.kill(),
  };
}
