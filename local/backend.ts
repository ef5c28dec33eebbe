import { DeleteMessageCommand, SendMessageCommand } from '@aws-sdk/client-sqs';
import { createSqsClient } from '../shared/messaging/sqs/client.ts';
import type { Runtime } from '../shared/runtime.ts';
import type { Resources } from '../shared/wiring.ts';
import { type Emulators, startEmulators } from './emulators/emulators.ts';
import { checkEndpoint, emulatedAws } from './endpoint.ts';
import { provision } from './provision.ts';

/** The queues, table and bucket that the local runtime works on. */
export interface Backend {
  aws: Runtime['aws'];
  resources: Resources;
  /** Missing if they are at an endpoint outside this process. */
  emulators?: Emulators;
}

const PREFIX = 'graphpush';

export async function startBackend(
  dataDir: string | undefined,
  cleanup: AsyncDisposableStack,
): Promise<Required<Backend>> {
  const emulators = await startEmulators(dataDir);
  cleanup.defer(emulators.stop);
  const { sqs, dynamodb } = emulators.endpoints;
  const aws = { sqs: emulatedAws(sqs), s3: emulatedAws(sqs), dynamodb: emulatedAws(dynamodb) };
  const backend = { aws, emulators, resources: await provision(aws, PREFIX) };
  await releaseHeldMessages(backend);
  return backend;
}

export async function connectBackend(endpoint: string): Promise<Backend> {
  await checkEndpoint(endpoint);
  const aws = { sqs: emulatedAws(endpoint), s3: emulatedAws(endpoint), dynamodb: emulatedAws(endpoint) };
  return { aws, resources: await provision(aws, PREFIX) };
}

export function queueNameOf(queueUrl: string): string {
  return queueUrl.slice(queueUrl.lastIndexOf('/') + 1);
}

/**
 * Whoever held a message before this start is gone, so nobody needs to wait for its visibility timeout. It is sent anew,
 * because a kill is no fault of the message, and must not bring it closer to the dead-letter queue.
 */
async function releaseHeldMessages({ aws, resources, emulators }: Required<Backend>): Promise<void> {
  const sqs = createSqsClient(aws.sqs);
  for (const { queueUrl: QueueUrl } of Object.values(resources.queues)) {
    for (const { body, receiptHandle } of await emulators.inspect([queueNameOf(QueueUrl)])) {
      if (!receiptHandle) continue;
      await sqs.send(new SendMessageCommand({ QueueUrl, MessageBody: body }));
      await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle: receiptHandle }));
    }
  }
  sqs.destroy();
}
