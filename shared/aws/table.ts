import { setTimeout as sleep } from 'node:timers/promises';
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import {
  BatchGetCommand,
  DeleteCommand,
  DynamoDBDocumentClient,
  GetCommand,
  PutCommand,
  QueryCommand,
  UpdateCommand,
} from '@aws-sdk/lib-dynamodb';
import pMap from 'p-map';
import { chunksOf } from '../chunks.ts';
import { type AwsOptions, clientConfig, managed } from './client.ts';

/** The format of the items that this version writes, kept in each item as `v`. */
export const ITEM_FORMAT = 1;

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
  readonly #client: DynamoDBDocumentClient;
  readonly #name: string;

  constructor(name: string, options: AwsOptions) {
    const client = DynamoDBDocumentClient.from(new DynamoDBClient(clientConfig(options)), {
      marshallOptions: { removeUndefinedValues: true },
    });
    this.#client = managed(client, 'dynamodb', options);
    this.#name = name;
  }

  async get<T>(key: Key): Promise<T | undefined> {
    const { Item } = await this.#client.send(new GetCommand({ TableName: this.#name, Key: key, ConsistentRead: true }));
    return Item && readable<T>(Item);
  }

  /** The items that exist, in no particular order. Stale reads cost half. */
  async getAll<T>(keys: Key[], { allowStale = false } = {}): Promise<T[]> {
    const chunks = chunksOf(keys, BATCH_GET_KEYS);
    return (await pMap(chunks, (chunk) => this.#getChunk<T>(chunk, !allowStale), { concurrency: 8 })).flat();
  }

  /** Writes an item. Returns false if the condition failed. */
  async put<T extends Key>(item: T, { when, values }: Expressions = {}): Promise<boolean> {
    const Item = { ...item, v: ITEM_FORMAT };
    const input = { TableName: this.#name, Item, ConditionExpression: when, ...placeholders([when], values) };
    return (await unlessRefused(this.#client.send(new PutCommand(input)))) !== undefined;
  }

  /** The item as it is afterwards, or undefined if the condition failed. */
  async update<T>(key: Key, update: Update): Promise<T | undefined> {
    const { set = [], add = [], remove = [], discard = [], when, values } = update;
    const clauses = { SET: [...set, '#v = if_not_exists(#v, :v)'], ADD: add, REMOVE: remove, DELETE: discard };
    const expression = Object.entries(clauses)
      .filter(([, actions]) => actions.length > 0)
      .map(([verb, actions]) => `${verb} ${actions.join(', ')}`)
      .join(' ');
    const command = new UpdateCommand({
      TableName: this.#name,
      Key: key,
      UpdateExpression: expression,
      ConditionExpression: when,
      ReturnValues: 'ALL_NEW',
      ...placeholders([expression, when], { ...values, v: ITEM_FORMAT }),
    });
    const item = (await unlessRefused(this.#client.send(command)))?.Attributes;
    return item && readable<T>(item);
  }

  /** Deletes an item. Returns false if the condition failed. */
  async delete(key: Key, { when, values }: Expressions = {}): Promise<boolean> {
    const input = { TableName: this.#name, Key: key, ConditionExpression: when, ...placeholders([when], values) };
    return (await unlessRefused(this.#client.send(new DeleteCommand(input)))) !== undefined;
  }

  /** Like `query`, but it also returns items of a later format, for callers that check `v` themselves. */
  async queryAnyFormat<T>(query: Query): Promise<{ items: T[]; next?: Key }> {
    const { Items = [], LastEvaluatedKey } = await this.#client.send(
      new QueryCommand({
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
      }),
    );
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
      const { Responses, UnprocessedKeys } = await this.#client.send(new BatchGetCommand({ RequestItems }));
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

/** DynamoDB refuses placeholders that no expression uses, so they are taken from the expressions. */
function placeholders(expressions: (string | undefined)[], values: Record<string, unknown> = {}) {
  const text = expressions.join(' ');
  const collect = <T>(pattern: RegExp, resolve: (name: string) => T): Record<string, T> | undefined => {
    const found = text.match(pattern);
    return found ? Object.fromEntries(found.map((word) => [word, resolve(word.slice(1))])) : undefined;
  };
  return {
    ExpressionAttributeNames: collect(/#\w+/g, (name) => name),
    ExpressionAttributeValues: collect(/:\w+/g, (name) => values[name]),
  };
}

async function unlessRefused<T>(write: Promise<T>): Promise<T | undefined> {
  try {
    return await write;
  } catch (error) {
    if (error instanceof Error && error.name === 'ConditionalCheckFailedException') return undefined;
    throw error;
  }
}
