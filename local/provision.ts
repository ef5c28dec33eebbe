import { CreateTableCommand, DynamoDBClient, waitUntilTableExists } from '@aws-sdk/client-dynamodb';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { CreateSecretCommand, PutSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { CreateQueueCommand, GetQueueAttributesCommand, SetQueueAttributesCommand } from '@aws-sdk/client-sqs';
import { type AwsOptions, clientConfig } from '../shared/aws/client.ts';
import { recordOf } from '../shared/json.ts';
import { TABLE_SCHEMA } from '../shared/messaging/durable/schema.ts';
import { createSqsClient } from '../shared/messaging/sqs/client.ts';
import type { Runtime } from '../shared/runtime.ts';
import type { Secrets } from '../shared/settings/secrets.ts';
import { RECENT_INDEX } from '../shared/store/keys.ts';
import {
  MAX_RECEIVES,
  maxReceivesOf,
  QUEUE_RETENTION_DAYS,
  type QueueName,
  type QueueUrls,
  type Resources,
  SECRET_GROUPS,
  type SecretGroup,
  visibilitySeconds,
} from '../shared/wiring.ts';

/**
 * Creates the pipeline's queues, table and bucket, as far as they are missing. Their names start with `prefix`.
 * `onFailure` is given a service's name, and returns the function that is called with that service's error.
 */
export async function provision(
  aws: Runtime['aws'],
  prefix: string,
  queueNames: QueueName[],
  onFailure: (service: keyof Runtime['aws']) => (error: unknown) => never,
): Promise<Resources> {
  const creating = queueNames.map((name) =>
    createQueue(aws.sqs, `${prefix}-${name}`, visibilitySeconds(name), maxReceivesOf(name)),
  );
  const steps = [
    Promise.all(creating).catch(onFailure('sqs')),
    createTable(aws.dynamodb, prefix, [RECENT_INDEX]).catch(onFailure('dynamodb')),
    createBucket(aws.s3, prefix).catch(onFailure('s3')),
  ] as const;
  // A failure stops the emulators, which must not be in the middle of a request then.
  await Promise.allSettled([...creating, ...steps]);
  const [queues] = await Promise.all(steps);
  return {
    tableName: prefix,
    bucketName: prefix,
    queues: recordOf(queueNames, (_name, index) => queues[index] as QueueUrls),
  };
}

/** Stores each group of secrets, and returns their names. */
export async function provisionSecrets(
  aws: AwsOptions,
  prefix: string,
  secrets: Secrets,
): Promise<Record<SecretGroup, string>> {
  const client = new SecretsManagerClient(clientConfig(aws));
  const names = recordOf(SECRET_GROUPS, (group) => `${prefix}-${group}`);
  for (const group of SECRET_GROUPS) {
    await client.send(new CreateSecretCommand({ Name: names[group] })).catch(unless('ResourceExistsException'));
    await client.send(
      new PutSecretValueCommand({ SecretId: names[group], SecretString: JSON.stringify(secrets[group]) }),
    );
  }
  client.destroy();
  return names;
}

/**
 * Creates a queue and its dead-letter queue. The attributes are set in a second call, so that a queue that already
 * exists is updated too.
 */
export async function createQueue(
  aws: AwsOptions,
  name: string,
  visibilityTimeout: number,
  maxReceiveCount = MAX_RECEIVES,
): Promise<QueueUrls> {
  const sqs = createSqsClient(aws);
  async function create(QueueName: string, attributes: Record<string, string> = {}): Promise<string> {
    const { QueueUrl } = await sqs.send(new CreateQueueCommand({ QueueName }));
    if (!QueueUrl) throw new Error('it does not answer as SQS does');
    const Attributes = { MessageRetentionPeriod: String(QUEUE_RETENTION_DAYS * 86_400), ...attributes };
    await sqs.send(new SetQueueAttributesCommand({ QueueUrl, Attributes }));
    return QueueUrl;
  }

  const deadLetterQueueUrl = await create(`${name}-dead`);
  const { Attributes } = await sqs.send(
    new GetQueueAttributesCommand({ QueueUrl: deadLetterQueueUrl, AttributeNames: ['QueueArn'] }),
  );
  const queueUrl = await create(name, {
    VisibilityTimeout: String(visibilityTimeout),
    RedrivePolicy: JSON.stringify({ deadLetterTargetArn: Attributes?.QueueArn, maxReceiveCount }),
  });
  sqs.destroy();
  return { queueUrl, deadLetterQueueUrl };
}

/** The Loopers' table, with any further keys-only indexes, whose keys are strings. */
export async function createTable(
  aws: AwsOptions,
  TableName: string,
  indexes: (typeof RECENT_INDEX)[] = [],
): Promise<void> {
  const client = new DynamoDBClient(clientConfig(aws));
  const { sweepIndex } = TABLE_SCHEMA;
  const keySchema = ({ partitionKey, sortKey }: { partitionKey: string; sortKey: string }) => [
    { AttributeName: partitionKey, KeyType: 'HASH' as const },
    { AttributeName: sortKey, KeyType: 'RANGE' as const },
  ];
  const command = new CreateTableCommand({
    TableName,
    BillingMode: 'PAY_PER_REQUEST',
    AttributeDefinitions: [
      { AttributeName: TABLE_SCHEMA.partitionKey, AttributeType: 'S' },
      { AttributeName: TABLE_SCHEMA.sortKey, AttributeType: 'S' },
      { AttributeName: sweepIndex.partitionKey, AttributeType: 'S' },
      { AttributeName: sweepIndex.sortKey, AttributeType: 'N' },
      ...indexes
        .flatMap(({ partitionKey, sortKey }) => [partitionKey, sortKey])
        .map((AttributeName) => ({ AttributeName, AttributeType: 'S' as const })),
    ],
    KeySchema: keySchema(TABLE_SCHEMA),
    GlobalSecondaryIndexes: [sweepIndex, ...indexes].map((index) => ({
      IndexName: index.name,
      KeySchema: keySchema(index),
      Projection: { ProjectionType: 'KEYS_ONLY' },
    })),
  });
  await client.send(command).catch(unless('ResourceInUseException'));
  await waitUntilTableExists({ client, minDelay: 0.02, maxDelay: 1, maxWaitTime: 30 }, { TableName });
  client.destroy();
}

async function createBucket(aws: AwsOptions, Bucket: string): Promise<void> {
  const client = new S3Client({ ...clientConfig(aws), forcePathStyle: true });
  await client.send(new CreateBucketCommand({ Bucket })).catch(unless('BucketAlreadyOwnedByYou'));
  client.destroy();
}

function unless(expected: string): (error: Error) => void {
  return (error) => {
    if (error.name !== expected) throw error;
  };
}
