import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import pMap from 'p-map';
import { chunksOf } from '../chunks.ts';
import type { AwsOptions } from './client.ts';
import { createDynamoDb, type DynamoDb } from './dynamodb/client.ts';
import { CONDITION_FAILED } from './dynamodb/shortcut.ts';

/**
 * The newest format that this version reads. Each item has its format as `v`. That is 1, unless a version that knows
 * only format 1 would misread the item: such a version then refuses it, and leaves the work to be tried again.
 */
export const ITEM_FORMAT = 2;
const USUAL_FORMAT = 1;

export interface Key {
  pk: string;
  sk: string;
}

/** In every expression, `#name` is the attribute `name` and `:name` is `values.name`. */
interface Expressions {
  when?: string;
  values?: Record<string, unknown>;
}

interface Update extends Expressions {
  set?: string[];
  add?: string[];
  remove?: string[];
  /** Takes members out of sets. */
  discard?: string[];
  /** The format that the item has from now on, if it is not the usual one. */
  format?: number;
  /** The attributes that some `#name` stand for instead. */
  names?: Record<string, string>;
}

export interface Query {
  where: string;
  filter?: string;
  select?: string;
  values: Record<string, unknown>;
  index?: string;
  descending?: boolean;
  limit?: number;
  after?: object;
}

const BATCH_GET_KEYS = 100;
const BATCH_GET_ATTEMPTS = 6;

/** A DynamoDB table with a string `pk` and `sk`. Reads are consistent; a failed condition is a value, not an error. */
export class Table {
  readonly #send: DynamoDb;
  readonly #name: string;
  #gathering: { keys: Map<string, Key>; items: Promise<Key[]> } | undefined;

  constructor(name: string, options: AwsOptions) {
    this.#send = createDynamoDb(options);
    this.#name = name;
  }

  async get<T>(key: Key): Promise<T | undefined> {
    const { Item } = await this.#send('GetItem', { TableName: this.#name, Key: key, ConsistentRead: true });
    return Item && readable<T>(Item);
  }

  /** Like `get`, but all the calls of one turn of the event loop share a request. */
  async getTogether<T>(key: Key): Promise<T | undefined> {
    if (!this.#gathering) {
      const keys = new Map<string, Key>();
      const items = nextTurn().then(() => {
        this.#gathering = undefined;
        return this.getAll<Key>([...keys.values()]);
      });
      this.#gathering = { keys, items };
    }
    this.#gathering.keys.set(JSON.stringify([key.pk, key.sk]), key);
    return (await this.#gathering.items).find(({ pk, sk }) => pk === key.pk && sk === key.sk) as T | undefined;
  }

  /** The items that exist, in no particular order. Stale reads cost half. */
  async getAll<T>(keys: Key[], { allowStale = false } = {}): Promise<T[]> {
    const chunks = chunksOf(keys, BATCH_GET_KEYS);
    return (await pMap(chunks, (chunk) => this.#getChunk<T>(chunk, !allowStale), { concurrency: 8 })).flat();
  }

  /** Writes an item. Returns false if the condition failed. */
  async put<T extends Key>(item: T, { when, values }: Expressions = {}): Promise<boolean> {
    const Item = { v: USUAL_FORMAT, ...item };
    const input = { TableName: this.#name, Item, ConditionExpression: when, ...placeholders([when], values) };
    return (await unlessRefused(this.#send('PutItem', input))) !== undefined;
  }

  /** The item as it is afterwards, or undefined if the condition failed. */
  async update<T>(key: Key, update: Update): Promise<T | undefined> {
    const { set = [], add = [], remove = [], discard = [], when, format, names, values } = update;
    const clauses = {
      SET: [...set, format ? '#v = :v' : '#v = if_not_exists(#v, :v)'],
      ADD: add,
      REMOVE: remove,
      DELETE: discard,
    };
    const expression = Object.entries(clauses)
      .filter(([, actions]) => actions.length > 0)
      .map(([verb, actions]) => `${verb} ${actions.join(', ')}`)
      .join(' ');
    const updating = this.#send('UpdateItem', {
      TableName: this.#name,
      Key: key,
      UpdateExpression: expression,
      ConditionExpression: when,
      ReturnValues: 'ALL_NEW',
      ...placeholders([expression, when], { ...values, v: format ?? USUAL_FORMAT }, names),
    });
    const item = (await unlessRefused(updating))?.Attributes;
    return item && readable<T>(item);
  }

  /** Deletes an item. Returns false if the condition failed. */
  async delete(key: Key, { when, values }: Expressions = {}): Promise<boolean> {
    const input = { TableName: this.#name, Key: key, ConditionExpression: when, ...placeholders([when], values) };
    return (await unlessRefused(this.#send('DeleteItem', input))) !== undefined;
  }

  /** Like `query`, but it also returns items of a later format, for callers that check `v` themselves. */
  async queryAnyFormat<T>(query: Query): Promise<{ items: T[]; next?: Key }> {
    const { Items = [], LastEvaluatedKey } = await this.#send('Query', {
      TableName: this.#name,
      IndexName: query.index,
      ConsistentRead: query.index === undefined,
      KeyConditionExpression: query.where,
      FilterExpression: query.filter,
      ProjectionExpression: query.select,
      ScanIndexForward: !query.descending,
      Limit: query.limit,
      ExclusiveStartKey: query.after as Key | undefined,
      ...placeholders([query.where, query.filter, query.select], query.values),
    });
    return { items: Items as T[], next: LastEvaluatedKey as Key | undefined };
  }

  /** Reads one page of results. A short page is not the end; only a missing `next` is. */
  async query<T>(query: Query): Promise<{ items: T[]; next?: Key }> {
    const { items, next } = await this.queryAnyFormat<Record<string, unknown>>(query);
    return { items: items.map(readable<T>), next };
  }

  /** Every matching item, fetched a page at a time. */
  async *queryAll<T>(query: Query, { anyFormat = false } = {}): AsyncGenerator<T> {
    let after = query.after;
    do {
      const page = await (anyFormat ? this.queryAnyFormat<T>({ ...query, after }) : this.query<T>({ ...query, after }));
      yield* page.items;
      after = page.next;
    } while (after);
  }

  async #getChunk<T>(keys: Key[], consistent: boolean): Promise<T[]> {
    const items: T[] = [];
    let Keys = keys;
    for (let attempt = 0; Keys.length > 0; attempt++) {
      if (attempt === BATCH_GET_ATTEMPTS) throw new Error(`DynamoDB left ${Keys.length} keys unread; it is throttling`);
      if (attempt > 0) await sleep(Math.random() * 25 * 2 ** attempt);
      const RequestItems = { [this.#name]: { Keys, ConsistentRead: consistent } };
      const { Responses, UnprocessedKeys } = await this.#send('BatchGetItem', { RequestItems });
      items.push(...(Responses?.[this.#name] ?? []).map(readable<T>));
      Keys = (UnprocessedKeys?.[this.#name]?.Keys ?? []) as Key[];
    }
    return items;
  }
}

/** Update actions that give each of these attributes its value, unless it has one. */
export function unlessSet(values: object): string[] {
  return Object.keys(values).map((name) => `#${name} = if_not_exists(#${name}, :${name})`);
}

function readable<T>(item: Record<string, unknown>): T {
  if (Number(item.v) > ITEM_FORMAT) {
    throw new Error(`A stored item has format ${item.v}, newer than this version's ${ITEM_FORMAT}. Upgrade graphpush.`);
  }
  return item as T;
}

/** The placeholders in each text of expressions. The code has a fixed number of those. */
const wordsByText = new Map<string, string[]>();

/** DynamoDB refuses placeholders that no expression uses, so they are taken from the expressions. */
function placeholders(
  expressions: (string | undefined)[],
  values: Record<string, unknown> = {},
  names: Update['names'] = {},
): { ExpressionAttributeNames?: Record<string, string>; ExpressionAttributeValues?: Record<string, unknown> } {
  const text = expressions.join(' ');
  const words = wordsByText.get(text) ?? [...new Set(text.match(/[#:]\w+/g))];
  wordsByText.set(text, words);
  const found: ReturnType<typeof placeholders> = {};
  for (const word of words) {
    const name = word.slice(1);
    if (word.startsWith('#')) {
      found.ExpressionAttributeNames ??= {};
      found.ExpressionAttributeNames[word] = names[name] ?? name;
    } else {
      found.ExpressionAttributeValues ??= {};
      found.ExpressionAttributeValues[word] = values[name];
    }
  }
  return found;
}

async function unlessRefused<T>(write: Promise<T>): Promise<T | undefined> {
  try {
    return await write;
  } catch (error) {
    if (error instanceof Error && error.name === CONDITION_FAILED) return undefined;
    throw error;
  }
}
