import { Validations } from 'aws-cdk-lib';
import type { IFunction, Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { STORED_PARCELS } from '../shared/messaging/sqs/bodies.ts';
import { ITEM_KEYS, type ItemKind, RECENT_INDEX, STORED_VALUES } from '../shared/store/keys.ts';
import {
  type ByQueue,
  entriesOfQueues,
  FUNCTIONS,
  type FunctionName,
  type QueueKind,
  queuesOfKind,
  type SecretGroup,
} from '../shared/wiring.ts';
import { allowRecursion, type Loopers } from './loopers.ts';
import { allow, type MessageQueue } from './queue.ts';
import type { StreamApi } from './stream-api.ts';
import { allowItems } from './table.ts';

interface Access {
  secrets?: SecretGroup[];
  sends?: QueueKind[];
  setsTimers?: boolean;
  reads?: ItemKind[];
  writes?: ItemKind[];
  deletes?: ItemKind[];
  getsObjects?: string[];
  putsObjects?: string[];
  deletesObjects?: string[];
  /** Sends on the stream's connections and closes them, if there is a stream. */
  reachesStreams?: boolean;
  /** Lists across topics, looks at the queues, and redrives dead letters. */
  operates?: boolean;
}

const HISTORY: ItemKind[] = ['parts', 'joins', 'batches', 'pages', 'deliveries', 'fetched'];
const PEOPLE: ItemKind[] = ['devices', 'addresses', 'subscribers', 'owners', 'users', 'accessTokens'];
const INBOXES: ItemKind[] = ['subjects', 'readers', 'lines'];
const STREAMS: ItemKind[] = ['streamTickets', 'connections', 'offers'];

/** What each function may do, beyond consuming its queue. The integration tests check every AWS call against this. */
const ACCESS: Record<FunctionName, Access> = {
  webhook: { secrets: ['meta'], sends: ['changes', 'relay'], putsObjects: [STORED_PARCELS] },
  aggregate: {
    setsTimers: true,
    reads: ['rules', 'firstAtOnceLocks', 'parts', 'joins', 'batches'],
    writes: ['claims', 'firstAtOnceLocks', 'parts', 'joins', 'batches', 'unreadable'],
    getsObjects: [STORED_PARCELS],
    putsObjects: [STORED_VALUES],
  },
  // It runs the Loopers, so it is the one that ends or limits a user's access and erases their data.
  fanout: {
    secrets: ['meta'],
    sends: ['deliveries', 'webhooks'],
    reachesStreams: true,
    reads: [...HISTORY, ...PEOPLE, ...INBOXES, 'heldPushes', 'rules', 'metaSubscriptions', 'names', 'connections'],
    writes: [
      ...INBOXES,
      'heldPushes',
      'batches',
      'pages',
      'fetched',
      'devices',
      'subscribers',
      'users',
      'accessTokens',
      'tickets',
      'names',
    ],
    deletes: [...HISTORY, ...PEOPLE, 'heldPushes', 'readers', 'lines'],
    getsObjects: [STORED_VALUES],
    putsObjects: [STORED_VALUES],
    deletesObjects: [STORED_VALUES],
  },
  deliver: {
    secrets: ['push'],
    setsTimers: true,
    reachesStreams: true,
    // It reads a batch's changes only for a webhook.
    reads: [...HISTORY, 'devices', 'subscribers', 'names', 'subjects', 'connections', 'offers'],
    writes: ['deliveries', 'devices', 'heldPushes', 'offers'],
    getsObjects: [STORED_VALUES],
    putsObjects: [STORED_VALUES],
  },
  api: {
    secrets: ['api', 'meta'],
    sends: ['changes', 'deliveries', 'webhooks'],
    setsTimers: true,
    operates: true,
    reachesStreams: true,
    reads: [
      ...HISTORY,
      ...PEOPLE,
      ...INBOXES,
      'claims',
      'heldPushes',
      'rules',
      'metaSubscriptions',
      'tickets',
      'unreadable',
      'names',
      'connections',
      'relays',
    ],
    writes: [
      ...PEOPLE,
      'subjects',
      'readers',
      'rules',
      'metaSubscriptions',
      'tickets',
      'streamTickets',
      'batches',
      'pages',
      'names',
    ],
    // It deletes history, claims and locks only to clean up after the doctor's callback.
    deletes: [
      ...PEOPLE,
      ...HISTORY,
      'readers',
      'lines',
      'claims',
      'firstAtOnceLocks',
      'rules',
      'metaSubscriptions',
      'unreadable',
    ],
    getsObjects: [STORED_VALUES],
    putsObjects: [STORED_PARCELS],
  },
  // It reads no secret. It reads the history only to find the change up to which a frame marks as read.
  stream: {
    sends: ['deliveries'],
    setsTimers: true,
    reachesStreams: true,
    reads: [
      ...STREAMS,
      'devices',
      'owners',
      'users',
      'subjects',
      'subscribers',
      'lines',
      'claims',
      'parts',
      'joins',
      'batches',
      'pages',
      'fetched',
      'rules',
    ],
    writes: [...STREAMS, 'devices', 'subjects'],
    getsObjects: [STORED_VALUES],
  },
  // It reads no secret either, since it passes Meta's own signature on.
  relay: { writes: ['relays'], getsObjects: [STORED_PARCELS] },
};

export interface Granted {
  loopers: Loopers;
  queues: ByQueue<MessageQueue>;
  bucket: IBucket;
  secretArns: Record<SecretGroup, string>;
  streamApi?: StreamApi;
}

export function grantAccess(
  name: FunctionName,
  lambda: LambdaFunction,
  { loopers, queues, bucket, secretArns, streamApi }: Granted,
): void {
  const { secrets = [], sends = [], reads = [], writes = [], deletes = [], ...access } = ACCESS[name];
  const prefixes = (kinds: ItemKind[]): string[] => kinds.map((kind) => ITEM_KEYS[kind]);
  for (const group of secrets) allow(lambda, ['secretsmanager:GetSecretValue'], [secretArns[group]]);
  for (const queue of sends.flatMap((kind) => queuesOfKind(queues, kind))) queue.grantSend(lambda);
  if (access.setsTimers) loopers.addSender(lambda);
  allowItems(lambda, loopers.table, ['GetItem', 'BatchGetItem', 'Query'], prefixes(reads));
  allowItems(lambda, loopers.table, ['PutItem', 'UpdateItem'], prefixes(writes));
  allowItems(lambda, loopers.table, ['DeleteItem'], prefixes(deletes));
  allowObjects(lambda, bucket, 's3:GetObject', access.getsObjects);
  allowObjects(lambda, bucket, 's3:PutObject', access.putsObjects);
  allowObjects(lambda, bucket, 's3:DeleteObject', access.deletesObjects);
  if (access.reachesStreams) streamApi?.allow(lambda);
  if (access.operates) {
    allow(lambda, ['dynamodb:Query'], [`${loopers.table.tableArn}/index/${RECENT_INDEX.name}`]);
    for (const [, queue] of entriesOfQueues(queues)) queue.grantRedrive(lambda);
  }
  if (FUNCTIONS[name].recursive) allowRecursion(lambda);
}

function allowObjects(lambda: IFunction, bucket: IBucket, action: string, prefixes: string[] = []): void {
  if (prefixes.length === 0) return;
  allow(
    lambda,
    [action],
    prefixes.map((prefix) => bucket.arnForObjects(`${prefix}*`)),
  );
  Validations.of(lambda.role ?? lambda).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason: "Objects are named as they are stored, so access is by prefix within the stack's own bucket.",
  });
}
