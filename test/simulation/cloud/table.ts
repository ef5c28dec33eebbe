// DynamoDB, synchronous and in memory. Expressions are parsed and evaluated by dynalite.
import { EventEmitter } from 'node:events';
import deleteItem from 'dynalite/actions/deleteItem.js';
import putItem from 'dynalite/actions/putItem.js';
import updateItem from 'dynalite/actions/updateItem.js';
import db from 'dynalite/db/index.js';
import validations from 'dynalite/validations/index.js';
import { TABLE_SCHEMA } from '../../../shared/messaging/durable/schema.ts';
import { RECENT_INDEX } from '../../../shared/store/keys.ts';

export const INDEXES = [TABLE_SCHEMA.sweepIndex, RECENT_INDEX];
const WRITES = { PutItem: putItem, UpdateItem: updateItem, DeleteItem: deleteItem };
const DESCRIPTION = {
  KeySchema: ['pk', 'sk'].map((AttributeName) => ({ AttributeName })),
  AttributeDefinitions: ['pk', 'sk'].map((AttributeName) => ({ AttributeName, AttributeType: 'S' })),
};

function mapValues(object, change) {
  if (!object) return undefined;
  const changed = {};
  for (const name in object) if (object[name] !== undefined) changed[name] = change(object[name]);
  return changed;
}

function toWire(value) {
  if (typeof value === 'string') return { S: value };
  if (typeof value === 'number') return { N: String(value) };
  if (typeof value === 'boolean') return { BOOL: value };
  if (value === null) return { NULL: true };
  if (value instanceof Set) return { [typeof [...value][0] === 'number' ? 'NS' : 'SS']: [...value].map(String) };
  if (value instanceof Uint8Array) return { B: Buffer.from(value).toString('base64') };
  return Array.isArray(value) ? { L: value.map(toWire) } : { M: mapValues(value, toWire) };
}

function fromWire({ S, N, BOOL, SS, NS, B, L, M }) {
  const scalar = S ?? BOOL ?? (N && Number(N)) ?? (B && Buffer.from(B, 'base64'));
  const members = SS ?? NS?.map(Number);
  return scalar ?? (members && new Set(members)) ?? L?.map(fromWire) ?? mapValues(M, fromWire) ?? null;
}

const toItem = (wire) => mapValues(wire, fromWire);
/** The checks only look at items, so they can share one copy of each version. */
const copies = new WeakMap();
const shown = (wire) => wire && (copies.get(wire) ?? copies.set(wire, toItem(wire)).get(wire));
export const bytesOf = (item) => (item ? db.itemSize(mapValues(item, toWire)) : 0);

const TREES = ['_updates', '_condition', '_keyCondition', '_filter'];
const parsed = new Map();

/** Parsing is most of a request's time, so each set of expressions is parsed once and then given its values. */
function parse(input) {
  const request = { ...input };
  for (const name of ['Key', 'Item', 'ExpressionAttributeValues']) request[name] = mapValues(input[name], toWire);
  const text = [
    input.UpdateExpression,
    input.ConditionExpression,
    input.KeyConditionExpression,
    input.FilterExpression,
    ...Object.values(input.ExpressionAttributeNames ?? {}),
  ].join('|');
  if (!parsed.has(text)) {
    const problem = validations.validateExpressions(request);
    if (problem) throw new TypeError(problem);
    const names = new Map(
      Object.entries(request.ExpressionAttributeValues ?? {}).map(([name, value]) => [value, name]),
    );
    parsed.set(text, { names, trees: TREES.map((name) => request[name]) });
  }
  const { names, trees } = parsed.get(text);
  function fill(node) {
    if (typeof node !== 'object' || node === null) return node;
    if (names.has(node)) return request.ExpressionAttributeValues[names.get(node)];
    return Array.isArray(node) ? node.map(fill) : mapValues(node, fill);
  }
  for (const [at, name] of TREES.entries()) request[name] = fill(trees[at]);
  return request;
}

/**
 * Emits `write` with each item before and after, refused or not, and `read` with the items that a read is billed for.
 */
export class MemoryTable extends EventEmitter {
  /** By pk and sk, every version of each item. A deleted one ends with undefined. */
  #partitions = new Map();
  /** The keys of the items that have ever been in each index partition. */
  #indexed = new Map();

  /** Which of an item's versions a read that is not consistent gets. */
  pickStale = (versions) => versions.at(-1);

  items(prefix = '') {
    const found = [];
    for (const [pk, items] of this.#partitions) {
      if (!pk.startsWith(prefix)) continue;
      for (const versions of items.values()) if (versions.at(-1)) found.push(shown(versions.at(-1)));
    }
    return found;
  }

  delete({ pk, sk }) {
    this.#versions(pk, sk).push(undefined);
  }

  apply(action, input) {
    if (action in WRITES) return this.#write(action, input);
    if (action === 'Query') return this.#query(input);
    if (action === 'GetItem') return { Item: this.#get(input.Key, input.ConsistentRead) };
    const Responses = mapValues(input.RequestItems, ({ Keys, ConsistentRead }) =>
      Keys.flatMap((key) => this.#get(key, ConsistentRead) ?? []),
    );
    return { Responses };
  }

  #versions(pk, sk) {
    const partition = this.#partitions.get(pk) ?? this.#partitions.set(pk, new Map()).get(pk);
    return partition.get(sk) ?? partition.set(sk, [undefined]).get(sk);
  }

  #get({ pk, sk }, consistent) {
    const versions = this.#versions(pk, sk);
    const item = toItem(consistent ? versions.at(-1) : this.pickStale(versions));
    this.emit('read', { pk, items: [item], consistent });
    return item;
  }

  #write(action, input) {
    const { pk, sk } = input.Key ?? input.Item;
    const versions = this.#versions(pk, sk);
    const before = versions.at(-1);
    const put = (_key, item, done) => versions.push(item) && done();
    const items = {
      lock: (_key, locked) => locked((done) => done),
      get: (_key, done) => done(null, before),
      put,
      del: (key, done) => put(key, undefined, done),
    };
    const store = { options: { maxItemSize: db.MAX_SIZE }, getItemDb: () => items };
    let error = null;
    WRITES[action]({ ...store, getTable: (_name, done) => done(null, DESCRIPTION) }, parse(input), (refusal) => {
      error = refusal;
    });
    const after = shown(versions.at(-1));
    for (const name of INDEXES.flatMap(({ partitionKey }) => after?.[partitionKey] ?? [])) {
      this.#indexed.set(name, (this.#indexed.get(name) ?? new Set()).add(versions));
    }
    this.emit('write', { pk, before: shown(before), after });
    if (error) throw Object.assign(new Error(error.body.message), { name: error.body.__type.split('#')[1] });
    return { Attributes: input.ReturnValues && toItem(versions.at(-1)) };
  }

  #query(input) {
    const { _keyCondition, _filter } = parse(input);
    const { IndexName, Limit, ExclusiveStartKey: start, ConsistentRead: consistent } = input;
    const { partitionKey, sortKey } = INDEXES.find(({ name }) => name === IndexName) ?? TABLE_SCHEMA;
    const pk = input.ExpressionAttributeValues[/= (:\w+)/.exec(input.KeyConditionExpression)[1]];
    const keysOf = (item) => Object.fromEntries(['pk', 'sk', partitionKey, sortKey].map((name) => [name, item[name]]));
    const compare = (a, b) => (a > b) - (a < b);
    const direction = input.ScanIndexForward ? 1 : -1;
    const order = (a, b) => direction * (compare(a[sortKey], b[sortKey]) || compare(a.pk + a.sk, b.pk + b.sk));

    const found = [...((IndexName ? this.#indexed : this.#partitions).get(pk)?.values() ?? [])]
      .flatMap((versions) => (consistent ? versions.at(-1) : this.pickStale(versions)) ?? [])
      .filter((wire) => db.matchesExprFilter(wire, _keyCondition.expression))
      .map((wire) => ({ wire, key: toItem(keysOf(wire)) }))
      .filter(({ key }) => !start || order(key, start) > 0)
      .sort((a, b) => order(a.key, b.key))
      .slice(0, Limit);
    const show = ({ wire, key }) => (IndexName ? key : toItem(wire));
    this.emit('read', { pk, items: found.map(show), consistent });
    return {
      Items: found.filter(({ wire }) => !_filter || db.matchesExprFilter(wire, _filter.expression)).map(show),
      LastEvaluatedKey: found.length === Limit ? found.at(-1).key : undefined,
    };
  }
}
