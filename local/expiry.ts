// On AWS, DynamoDB's time to live and the bucket's lifecycle rule delete what has expired. The embedded emulators have
// neither, so without this a data folder would only grow.
import { DynamoDBClient, paginateScan } from '@aws-sdk/client-dynamodb';
import { paginateListObjectsV2, S3Client } from '@aws-sdk/client-s3';
import pMap from 'p-map';
import { createBucket } from '../shared/aws/bucket.ts';
import { clientConfig } from '../shared/aws/client.ts';
import { Table } from '../shared/aws/table.ts';
import type { Runtime } from '../shared/runtime.ts';
import { describeError } from '../shared/text.ts';
import { OBJECT_RETENTION_DAYS } from '../shared/wiring.ts';
import type { Backend } from './backend.ts';

const DAY_MS = 86_400_000;

/** An item stays for a day after it has expired, as it may on AWS. An expired link can then still say that it has. */
async function deleteItems({ aws, resources }: Backend, now: number, signal: AbortSignal): Promise<void> {
  const client = new DynamoDBClient(clientConfig(aws.dynamodb));
  const table = new Table(resources.tableName, aws.dynamodb);
  const before = Math.floor((now - DAY_MS) / 1000);
  const scan = {
    TableName: resources.tableName,
    FilterExpression: 'expires < :before',
    ProjectionExpression: 'pk, sk',
    ExpressionAttributeValues: { ':before': { N: String(before) } },
  };
  for await (const { Items = [] } of paginateScan({ client, pageSize: 500 }, scan)) {
    if (signal.aborted) return;
    const keys = Items.map(({ pk, sk }) => ({ pk: pk?.S ?? '', sk: sk?.S ?? '' }));
    // An item that has been written again since the scan stays.
    await pMap(keys, (key) => table.delete(key, { when: '#expires < :before', values: { before } }), {
      concurrency: 4,
    });
  }
}

/** The emulator dates objects by the wall clock, also when a test has moved the pipeline's. */
async function deleteObjects({ aws, resources }: Backend, signal: AbortSignal): Promise<void> {
  const client = new S3Client({ ...clientConfig(aws.s3), forcePathStyle: true });
  const bucket = createBucket(resources.bucketName, aws.s3);
  for await (const { Contents = [] } of paginateListObjectsV2({ client }, { Bucket: resources.bucketName })) {
    if (signal.aborted) return;
    for (const { Key = '', LastModified } of Contents)
      if (Number(LastModified) < Date.now() - OBJECT_RETENTION_DAYS * DAY_MS) await bucket.delete(Key);
  }
}

/** Deletes what has expired in the embedded emulators, now and once a day. The result stops that. */
export function keepDeletingExpired(
  backend: Backend,
  { clock, telemetry }: Pick<Runtime, 'clock' | 'telemetry'>,
): () => Promise<void> {
  const stopping = new AbortController();
  let running = Promise.resolve();
  let cancelAlarm: () => void;

  async function deleteExpired(): Promise<void> {
    try {
      if (!backend.outside.dynamodb) await deleteItems(backend, clock.now(), stopping.signal);
      if (!backend.outside.s3) await deleteObjects(backend, stopping.signal);
    } catch (error) {
      telemetry.warn('What has expired could not be deleted', { error: describeError(error) });
    }
  }

  function start(): void {
    running = running.then(deleteExpired);
    cancelAlarm = clock.setAlarm(clock.now() + DAY_MS, start);
  }

  start();
  return () => {
    stopping.abort();
    cancelAlarm();
    return running;
  };
}
