/**
 * The prefix of the partition key of each kind of item that the first release has. The prefixes are stored, so they
 * cannot follow a rename.
 */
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

/**
 * The prefixes of all kinds of item, with those that were added after the first release. The functions' IAM roles are
 * limited by these.
 */
export const ITEM_KEYS = {
  ...KEYS,
  names: 'name#',
  subjects: 'subject#',
  readers: 'readers#',
  lines: 'lines#',
  streamTickets: 'admission#',
  connections: 'connection#',
  offers: 'offer#',
  relays: 'relay#',
} as const;

export type ItemKind = keyof typeof ITEM_KEYS;

/** The sort key of a topic's ledger among its subscribers. It sorts before every device's id. */
export const LEDGER_SORT_KEY = '!';

/** The item with the wildcards that devices have subscribed to. No topic's key is such a word. */
export const WILDCARDS_KEY = { pk: `${KEYS.subscribers}wildcards`, sk: 'used' } as const;

/** The prefix of the S3 keys under which big values are stored. */
export const STORED_VALUES = 'values/';

/** Sparse and keys-only: it lists joins, batches, devices, names, tokens and subjects across topics, by time. */
export const RECENT_INDEX = { name: 'recent', partitionKey: 'list', sortKey: 'listKey' } as const;
