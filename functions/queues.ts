import { createBucket } from '../shared/aws/bucket.ts';
import { Queues } from '../shared/messaging/sqs/queues.ts';
import type { Runtime } from '../shared/runtime.ts';

/** The pipeline's Messengers. Parcels too big for SQS go through its bucket. */
export function createQueues({ resources, aws }: Runtime): Queues {
  return new Queues({ aws: aws.sqs, bucket: createBucket(resources.bucketName, aws.s3) });
}
