/** What a durable Looper needs of its table. The CDK constructs and the local runtime both build from this. */
export const TABLE_SCHEMA = {
  partitionKey: 'pk',
  sortKey: 'sk',
  timeToLive: 'expires',
  /** Sparse and keys-only: it lists pending messages by when the sweep should look at them. */
  sweepIndex: { name: 'sweep', partitionKey: 'sweepShard', sortKey: 'sweepAt' },
} as const;

/** The prefix of every partition key that Loopers use. */
export const LOOPER_KEYS = 'looper#';

/** The `what` codes of the messages that a Looper's queue carries for the Loopers themselves. */
export const WAKE = 1;
export const SWEEP = 2;

export const SWEEP_INTERVAL_SECONDS = 60;

/** The message to put on the queue once per sweep interval. */
export const SWEEP_PARCEL = { v: 1, what: SWEEP } as const;

export interface LooperResources {
  tableName: string;
  queueUrl: string;
  deadLetterQueueUrl: string;
}

/** The `Loopers` construct puts the resources here, as JSON. */
export const LOOPERS_VARIABLE = 'GRAPHPUSH_LOOPERS';
