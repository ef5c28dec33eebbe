import type { Key, Query, Table } from '../../aws/table.ts';
import { fingerprint } from '../../json.ts';
import { LOOPER_KEYS, TABLE_SCHEMA } from './schema.ts';

/** An entry is one pending message or barrier of a durable Looper. Its sort key is its place in the queue. */
export interface Entry extends Key {
  v?: number;
  when: number;
  sweepAt?: number;
  /** The token, if this is a barrier. A barrier has none of the members below. */
  barrier?: number;
  parcel?: string;
  handler?: string;
  what?: number;
  task?: string;
  /** The fingerprint of `obj`. */
  obj?: string;
  async?: boolean;
  attempts?: number;
  running?: boolean;
  /** The worker that last started it. */
  worker?: string;
  /** After a failure: the time of the next attempt, and what went wrong. */
  retryAt?: number;
  error?: string;
}

export type NewEntry = Omit<Entry, keyof Key>;
export type Selector = Pick<Entry, 'barrier' | 'handler' | 'what' | 'task' | 'obj'>;

const PREFIX = 'entry#';
const SWEEP_SHARDS = 8;
const digits = (value: number): string => String(value).padStart(16, '0');

/** One Looper's ordered queue in DynamoDB. Entries have no expiry: only running or removing one ends it. */
export class Entries {
  readonly #table: Table;
  readonly #pk: string;

  constructor(table: Table, looper: string) {
    this.#table = table;
    this.#pk = LOOPER_KEYS + looper;
  }

  /**
   * Adds an entry. Entries with the same `when` run in the order of `sequence`, which is negative for a message that is
   * sent to the front of the queue.
   */
  async add(entry: NewEntry, sequence: number, sweepAt?: number): Promise<void> {
    const order = sequence < 0 ? `0${digits(Number.MAX_SAFE_INTEGER + sequence)}` : `1${digits(sequence)}`;
    // The condition keeps the SDK's resend, after a lost reply, from resetting an entry that has started to run.
    await this.#table.put(this.#item(entry, order, sweepAt), { when: 'attribute_not_exists(#pk)' });
  }

  /**
   * Adds an entry under a key made from its content, so that equal entries become one. It runs after the others of its
   * time.
   * - `attempts = 0`: an equal entry that has already started cannot stand in for this one, and the result is then
   *   false.
   */
  merge(entry: NewEntry, sweepAt: number): Promise<boolean> {
    return this.#table.put(this.#item(entry, `2${fingerprint(entry.parcel)}`, sweepAt), {
      when: 'attribute_not_exists(#pk) OR #attempts = :none',
      values: { none: 0 },
    });
  }

  async head(): Promise<{ first?: Entry; more: boolean }> {
    const { items, next } = await this.#table.queryAnyFormat<Entry>(this.#query({ limit: 2 }));
    return { first: items[0], more: items.length > 1 || next !== undefined };
  }

  /** The first entry that is not running. */
  async firstPending(): Promise<Entry | undefined> {
    return this.#find({ filter: 'attribute_not_exists(#running)', limit: 2 });
  }

  /** The first asynchronous message. Unlike `head`, this reads past the messages that a barrier holds back. */
  firstAsync(): Promise<Entry | undefined> {
    return this.#find({ filter: 'attribute_exists(#async)' });
  }

  /** The pending entries that have all the selector's values, in order. */
  matching(selector: Selector): AsyncGenerator<Entry> {
    const tests = Object.entries(selector).flatMap(([name, value]) =>
      value === undefined ? [] : `#${name} = :${name}`,
    );
    const filter = [...tests, 'attribute_not_exists(#running)'].join(' AND ');
    const query = this.#query({ filter, select: '#pk, #sk, #when, #barrier', values: selector });
    return this.#table.queryAll(query, { anyFormat: true });
  }

  /**
   * Counts an attempt before it is made, so that a message that kills its worker also runs out of attempts.
   * - `attribute_exists(pk)`: a removal that came first wins.
   * - `attempts = seen`: of two workers that read the entry, one starts it.
   * - `worker = worker`: the SDK's resend of this very write succeeds.
   */
  async start({ pk, sk, attempts = 0 }: Entry, worker: string): Promise<boolean> {
    const started = await this.#table.update(
      { pk, sk },
      {
        set: ['#running = :yes', '#attempts = :next', '#worker = :worker'],
        when: 'attribute_exists(#pk) AND (#attempts = :seen OR (#attempts = :next AND #worker = :worker))',
        values: { yes: true, seen: attempts, next: attempts + 1, worker },
      },
    );
    return started !== undefined;
  }

  /**
   * Sets the time of a failed entry's next attempt.
   * - `attribute_exists(pk)`: an entry that another worker has finished meanwhile stays gone.
   */
  async postpone({ pk, sk }: Entry, retryAt: number, error: string): Promise<void> {
    const set = ['#retryAt = :retryAt', '#error = :error'];
    const values = { retryAt, error };
    await this.#table.update({ pk, sk }, { set, remove: ['#running'], when: 'attribute_exists(#pk)', values });
  }

  /**
   * Deletes an entry that has run.
   * - `worker = worker`: the SDK's resend of this very write does not delete a new entry that was merged under the same
   *   key since.
   */
  async finish({ pk, sk, worker }: Entry): Promise<void> {
    await this.#table.delete({ pk, sk }, worker ? { when: '#worker = :worker', values: { worker } } : {});
  }

  /**
   * Deletes a pending entry.
   * - `attribute_not_exists(running)`: a message that has started meanwhile is no longer pending, and stays.
   */
  async cancel({ pk, sk }: Entry): Promise<void> {
    await this.#table.delete({ pk, sk }, { when: 'attribute_not_exists(#running)' });
  }

  #item(entry: NewEntry, order: string, sweepAt: number | undefined): Entry {
    const shard = Number.parseInt(fingerprint(this.#pk).slice(0, 2), 16) % SWEEP_SHARDS;
    const sweep = sweepAt === undefined ? {} : { sweepShard: LOOPER_KEYS + shard, sweepAt };
    return { ...entry, ...sweep, pk: this.#pk, sk: `${PREFIX}${digits(entry.when)}#${order}` };
  }

  async #find(query: Partial<Query>): Promise<Entry | undefined> {
    for await (const entry of this.#table.queryAll<Entry>(this.#query(query), { anyFormat: true })) return entry;
    return undefined;
  }

  #query({ values, ...rest }: Partial<Query>): Query {
    return {
      ...rest,
      where: '#pk = :pk AND begins_with(#sk, :prefix)',
      values: { ...values, pk: this.#pk, prefix: PREFIX },
    };
  }
}

/** The messages of all Loopers whose `sweepAt` has come. */
export async function* entriesToSweep(table: Table, now: number): AsyncGenerator<{ looper: string; when: number }> {
  for (let shard = 0; shard < SWEEP_SHARDS; shard++) {
    const where = '#sweepShard = :shard AND #sweepAt <= :now';
    const query = { index: TABLE_SCHEMA.sweepIndex.name, where, values: { shard: LOOPER_KEYS + shard, now } };
    for await (const { pk, sk } of table.queryAll<Key>(query)) {
      yield { looper: pk.slice(LOOPER_KEYS.length), when: Number(sk.split('#')[1]) };
    }
  }
}
