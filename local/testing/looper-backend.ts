import type { AwsOptions } from '../../shared/aws/client.ts';
import type { LooperResources } from '../../shared/messaging/durable/schema.ts';
import { startEmulators } from '../emulators/emulators.ts';
import { emulatedAws } from '../endpoint.ts';
import { createQueue, createTable } from '../provision.ts';

const VISIBILITY_SECONDS = 60;

/**
 * Spread this into the options of a `DurableLoopers`. All members except `stop` can be sent to another process as JSON.
 */
export interface LooperBackend extends LooperResources {
  aws: { sqs: AwsOptions; dynamodb: AwsOptions };
  stop(): Promise<void>;
}

/** A table and queues for durable Loopers, in memory, on free loopback ports. */
export async function startLooperBackend(): Promise<LooperBackend> {
  const { endpoints, stop } = await startEmulators();
  const aws = { sqs: emulatedAws(endpoints.sqs), dynamodb: emulatedAws(endpoints.dynamodb) };
  const [queues] = await Promise.all([
    createQueue(aws.sqs, 'loopers', VISIBILITY_SECONDS),
    createTable(aws.dynamodb, 'loopers'),
  ]);
  return { tableName: 'loopers', ...queues, aws, stop };
}
