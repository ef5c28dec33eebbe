import { Queues } from '../shared/messaging/sqs/queues.ts';
import type { Runtime } from '../shared/runtime.ts';
import type { Resources } from '../shared/wiring.ts';
import { type Emulators, startEmulators } from './emulators/emulators.ts';
import { provision } from './provision.ts';

/** Emulators take any credentials. Naming some keeps the SDK from looking for real ones. */
export const EMULATED_ACCOUNT = { region: 'us-east-1', credentials: { accessKeyId: 'test', secretAccessKey: 'test' } };

/** The queues, table and bucket that the local runtime works on. */
export interface Backend {
  aws: Runtime['aws'];
  resources: Resources;
  emulators: Emulators;
}

export async function startBackend(dataDir: string | undefined, cleanup: AsyncDisposableStack): Promise<Backend> {
  const emulators = await startEmulators(dataDir);
  cleanup.defer(emulators.stop);
  const { sqs, dynamodb } = emulators.endpoints;
  const at = (endpoint: string) => ({ ...EMULATED_ACCOUNT, endpoint });
  const aws = { sqs: at(sqs), s3: at(sqs), dynamodb: at(dynamodb) };
  const backend = { aws, emulators, resources: await provision(aws, 'graphpush') };
  await releaseHeldMessages(backend);
  return backend;
}

export function queueNameOf(queueUrl: string): string {
  return queueUrl.slice(queueUrl.lastIndexOf('/') + 1);
}

/** Whoever held a message before this start is gone, so nobody needs to wait for its visibility timeout. */
async function releaseHeldMessages({ aws, resources, emulators }: Backend): Promise<void> {
  const queues = new Queues({ aws: aws.sqs });
  for (const { queueUrl } of Object.values(resources.queues)) {
    for (const { receiptHandle } of await emulators.inspect([queueNameOf(queueUrl)])) {
      // Not 0 s: with its data on disk, fauxqs 2.8 fails on that and mislays the message until its next start.
      if (receiptHandle) await queues.retryIn(queueUrl, receiptHandle, 1);
    }
  }
}
