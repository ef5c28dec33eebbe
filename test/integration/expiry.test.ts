import { randomBytes } from 'node:crypto';
import { DynamoDBClient, ScanCommand } from '@aws-sdk/client-dynamodb';
import { ListObjectsV2Command, S3Client } from '@aws-sdk/client-s3';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sample, startPipeline } from '../../local/testing/index.ts';
import { scratchFolder } from '../support/pipeline.ts';

const DAY = 86_400_000;

async function storedBy({ local }) {
  const { aws, resources } = local.backend;
  const { Items } = await new DynamoDBClient(aws.dynamodb).send(new ScanCommand({ TableName: resources.tableName }));
  const s3 = new S3Client({ ...aws.s3, forcePathStyle: true });
  const { Contents = [] } = await s3.send(new ListObjectsV2Command({ Bucket: resources.bucketName }));
  const kinds = Items.map(({ pk }) => pk.S.split('#')[0]);
  return {
    kinds: [...new Set(kinds)].sort(),
    parts: kinds.filter((kind) => kind === 'part').length,
    objects: Contents.length,
  };
}

test('a data folder loses what has expired, and nothing else', async () => {
  await using pipeline = await startPipeline({ dataDir: scratchFolder() });
  const big = () => sample('page.comment', { text: randomBytes(60_000).toString('base64') });
  await pipeline.addDevice({ topics: [big().topic] });
  for (const days of [10, 8]) {
    await pipeline.send(big());
    await pipeline.advance(days * DAY);
  }
  await expect.poll(() => storedBy(pipeline)).toMatchObject({ parts: 1, objects: 2 });
  expect(await pipeline.api.list('/changes')).toHaveLength(1);

  const realNow = Date.now;
  onTestFinished(() => vi.restoreAllMocks());
  vi.spyOn(Date, 'now').mockImplementation(() => realNow() + 17 * DAY);
  await pipeline.advance(DAY);
  await expect
    .poll(() => storedBy(pipeline))
    .toEqual({ kinds: ['address', 'device', 'subscribers'], parts: 0, objects: 0 });
});
