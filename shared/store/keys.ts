/** How the partition key of each kind of item starts. The functions' IAM roles are limited by these. */
export const KEYS = {
  claims: 'change#',
  parts: 'part#',
  joins: 'joins#',
  batches: 'batches#',
  pages: 'page#',
  deliveries: 'deliveries#',
  devices: 'device#',
  addresses: 'address#',
  subscribers: 'subscribers#',
  unreadable: 'unreadable#',
  rules: 'rules#',
  firsts: 'first#',
  held: 'held#',
  fetched: 'fetched#',
  owners: 'owner#',
  users: 'user#',
  accessTokens: 'token#',
  tickets: 'ticket#',
  watched: 'watched#',
} as const;

export type ItemKind = keyof typeof KEYS;

/** The prefix of the S3 keys under which big values are stored. */
export const STORED_VALUES = 'values/';

/** Sparse and keys-only: it lists joins, batches and devices across topics, by time. */
export const RECENT_INDEX = { name: 'recent', partitionKey: 'list', sortKey: 'listKey' } as const;
