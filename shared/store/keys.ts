/** How the partition keys of format 1's kinds of item start. */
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
  firstAtOnceLocks: 'first#',
  heldPushes: 'held#',
  fetched: 'fetched#',
  owners: 'owner#',
  users: 'user#',
  accessTokens: 'token#',
  tickets: 'ticket#',
  metaSubscriptions: 'watched#',
} as const;

/** The same for every kind of item, those added since included. The functions' IAM roles are limited by these. */
export const ITEM_KEYS = { ...KEYS, names: 'name#' } as const;

export type ItemKind = keyof typeof ITEM_KEYS;

/** The prefix of the S3 keys under which big values are stored. */
export const STORED_VALUES = 'values/';

/** Sparse and keys-only: it lists joins, batches, devices, names and tokens across topics, by time. */
export const RECENT_INDEX = { name: 'recent', partitionKey: 'list', sortKey: 'listKey' } as const;
