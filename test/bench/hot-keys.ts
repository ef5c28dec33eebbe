// DynamoDB's limits for one partition key, of the table or of an index.
import { INDEXES } from '../simulation/cloud/table.ts';

export const KEY_LIMITS = { writeUnits: 1000, readUnits: 3000 };
/** The longest waits before the shortcut's try and the SDK's four. Each wait is a random share of its own. */
const BACKOFF_MS = [0, 0, 500, 1000, 2000];

/** The units that each key has taken, in each second. */
export class KeyLoads {
  #seconds = new Map();
  #cloud;

  constructor(cloud) {
    this.#cloud = cloud;
  }

  add(key, units) {
    const seconds = this.#seconds.get(key) ?? this.#seconds.set(key, new Map()).get(key);
    seconds.set(this.#second(), this.now(key) + units);
  }

  now(key) {
    return this.#seconds.get(key)?.get(this.#second()) ?? 0;
  }

  /** The kind of key that has taken the most in one second, and how much. */
  hottest() {
    let most = { kind: 'none', units: 0 };
    for (const [key, seconds] of this.#seconds)
      for (const units of seconds.values()) if (units > most.units) most = { kind: key.split('#')[0], units };
    return most;
  }

  #second() {
    return Math.floor(this.#cloud.scheduler.now / 1000);
  }
}

function keysOf({ action, input }) {
  const values = input.ExpressionAttributeValues ?? {};
  if (action === 'Query') return [values[/= (:\w+)/.exec(input.KeyConditionExpression)[1]]];
  if (action === 'BatchGetItem') return input.RequestItems.table.Keys.map(({ pk }) => pk);
  const indexed = INDEXES.flatMap(({ partitionKey: name }) => input.Item?.[name] ?? values[`:${name}`] ?? []);
  return [(input.Key ?? input.Item).pk, ...indexed.map((key) => `index ${key}`)];
}

/**
 * Has DynamoDB refuse the requests for a key that has used up its second, with no burst capacity, and has the SDK
 * retry them. `keys` are a meter's. The result counts the refusals.
 */
export function throttle(cloud, keys) {
  const request = cloud.request.bind(cloud);
  const refused = { count: 0 };
  cloud.request = async (invocation, call) => {
    if (call.service !== 'dynamodb') return request(invocation, call);
    const unit = /Get|Query/.test(call.action) ? 'readUnits' : 'writeUnits';
    for (const ms of BACKOFF_MS) {
      if (ms > 0) await cloud.scheduler.sleep(Math.random() * ms);
      if (keysOf(call).every((key) => keys[unit].now(key) < KEY_LIMITS[unit])) return request(invocation, call);
      refused.count++;
      await cloud.scheduler.sleep(2 * cloud.latency());
    }
    throw new Error('The key is throttled');
  };
  return refused;
}
