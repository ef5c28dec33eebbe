import { firstToReach, shorten } from '../../batching/kind-counts.ts';
import { partIdFor, SEND_MODES } from '../../batching/part.ts';
import { missingValueOf, withFetchedWords } from '../../callbacks/missing-values.ts';
import type { Ref } from '../../callbacks/ref.ts';
import { oneLine } from '../../text.ts';
import { describe } from '../../wording/describe.ts';
import { type Batch, Batches } from '../batches/batches.ts';
import { Claims } from '../batches/claims.ts';
import { type Join, Joins, type ListedJoin } from '../batches/joins.ts';
import { type ChangeRecord, Parts } from '../batches/parts.ts';
import type { Listing, StoreContext } from '../context.ts';
import { Deliveries } from './deliveries.ts';
import { FetchedValues, type FetchResult, noTokenFor } from './fetched.ts';

export interface StoredChange extends ChangeRecord {
  summary: string;
  ref: Ref;
  batchId: string;
  /** The account's name, as callbacks had given it by the time of this change's batch. */
  accountName?: string;
  /** What the Graph API gave, for a change that came without its value. */
  fetched?: unknown;
  /** Why the Graph API gave no value. */
  fetchProblem?: string;
}

/** What a change needs of its batch. */
type InBatch = Pick<StoredChange, 'batchId' | 'accountName'>;
/** A join that has happened, with what is needed of its batch. */
type CountedJoin = ListedJoin & InBatch;

/** What has come of fetching a batch's missing values. If that is over without a result, there was no token. */
interface Fetching {
  isOver: boolean;
  result?: FetchResult;
}

/** Where a list of changes goes on: the position of a join, and how many of that join's changes to skip. */
export type ChangePosition = [join: string, skip: number];

const PARTS_PER_STEP = 100;

/** Reads changes back. They are stored with their parts, and found through claims and joins. */
export class Changes {
  readonly #claims: Claims;
  readonly #parts: Parts;
  readonly #joins: Joins;
  readonly #batches: Batches;
  readonly #fetched: FetchedValues;
  readonly #deliveries: Deliveries;

  constructor(context: StoreContext) {
    this.#claims = new Claims(context);
    this.#parts = new Parts(context);
    this.#joins = new Joins(context);
    this.#batches = new Batches(context);
    this.#fetched = new FetchedValues(context);
    this.#deliveries = new Deliveries(context);
  }

  async get(id: string): Promise<StoredChange | undefined> {
    const partId = await this.#claims.partOf(id);
    const part = partId === undefined ? undefined : (await this.#parts.getAll([partId])).get(partId);
    const change = (await part?.changes())?.find((change) => change.id === id);
    if (!part || !change) return undefined;
    const { accountName } = (await this.#batches.get(part.batchId)) ?? {};
    return this.#completer()(change, { batchId: part.batchId, accountName });
  }

  /**
   * Lists a topic's changes, or all topics', the latest to arrive first, each with its position. `readAhead` is about
   * how many are read at a time. With `since`, the list ends with those that joined their batch at that time.
   */
  async *list(
    topic: string | undefined,
    readAhead: number,
    from?: ChangePosition,
    since = 0,
  ): AsyncGenerator<[StoredChange, ChangePosition]> {
    const complete = this.#completer();
    let start = from?.[0];
    // A topic's joins cannot be asked for by time. So a poll, which mostly finds nothing new, starts with a short read.
    let limit = topic !== undefined && since > 0 ? 1 : readAhead;
    do {
      const { items, next } = await this.#countedJoins(topic, limit, start, since);
      const slots = items.flatMap((join) => slotsOf(join, join.position === from?.[0] ? from[1] : 0));
      while (slots.length > 0) {
        const chunk = slots.splice(0, firstToReach(slots, readAhead + 1).length);
        const parts = await this.#parts.getAll(chunk.map(({ id }) => id));
        for (const { id, join, offset, skip } of chunk) {
          const changes = ((await parts.get(id)?.changes()) ?? []).reverse();
          for (let at = skip; at < changes.length; at++) {
            yield [await complete(changes[at] as ChangeRecord, join), [join.position, offset + at]];
          }
        }
      }
      start = next;
      limit = readAhead;
    } while (start !== undefined);
  }

  /**
   * A batch's changes, the latest to arrive first. Their summaries leave out what people wrote if `isPrivate` is set,
   * or if the batch opened under a private rule.
   */
  async *ofBatch(batchId: string, isPrivate = false): AsyncGenerator<StoredChange> {
    const batch = await this.#batches.get(batchId);
    if (!batch) return;
    const { parts, rule } = await this.#joins.partsOf(batch);
    const line = isPrivate || rule?.private ? 'headline' : 'summary';
    for await (const [change] of this.#ofParts(batch, parts, line)) yield change;
  }

  /**
   * A batch's changes whole, the latest to arrive first, each with its position. That names its part, so it holds while
   * the batch is still growing.
   */
  async *listOfBatch(batch: Batch, from?: ChangePosition): AsyncGenerator<[StoredChange, ChangePosition]> {
    const { parts } = await this.#joins.partsOf(batch);
    const rest = from ? parts.slice(0, parts.findIndex(({ id }) => id === from[0]) + 1) : parts;
    yield* this.#ofParts(batch, rest, 'summary', from);
  }

  /**
   * The changes that a callback brought first, each with its position. A callback's parts are numbered, but one that
   * held only repeats is not stored, which leaves gaps. So the search ends only when a whole step of `PARTS_PER_STEP`
   * numbers finds no part.
   */
  async *ofCallback(callbackId: string, from?: ChangePosition): AsyncGenerator<[StoredChange, ChangePosition]> {
    const complete = this.#completer();
    const idsOf = (number: number): string[] => SEND_MODES.map((mode) => partIdFor(mode, `${callbackId}-${number}`));
    for (let start = Number(from?.[0]) || 0; ; start += PARTS_PER_STEP) {
      const numbers = Array.from({ length: PARTS_PER_STEP }, (_, at) => start + at);
      const parts = await this.#parts.getAll(numbers.flatMap(idsOf));
      if (parts.size === 0) return;
      const batches = await this.#batches.getAll([...parts.values()].map(({ batchId }) => batchId));
      for (const number of numbers) {
        let at = 0;
        const skip = String(number) === from?.[0] ? from[1] : 0;
        for (const { batchId, changes } of idsOf(number).flatMap((id) => parts.get(id) ?? [])) {
          const { accountName } = batches.get(batchId) ?? {};
          for (const change of await changes()) {
            if (at >= skip) yield [await complete(change, { batchId, accountName }), [String(number), at]];
            at++;
          }
        }
      }
    }
  }

  async *#ofParts(
    { id: batchId, accountName }: Batch,
    parts: Join['parts'],
    line: 'summary' | 'headline',
    from?: ChangePosition,
  ): AsyncGenerator<[StoredChange, ChangePosition]> {
    const complete = this.#completer(line);
    const inBatch = { batchId, accountName };
    for (let end = parts.length; end > 0; end -= PARTS_PER_STEP) {
      const ids = parts.slice(Math.max(end - PARTS_PER_STEP, 0), end).map(({ id }) => id);
      const stored = await this.#parts.getAll(ids);
      for (const id of ids.reverse()) {
        const changes = ((await stored.get(id)?.changes()) ?? []).reverse();
        for (let at = id === from?.[0] ? from[1] : 0; at < changes.length; at++)
          yield [await complete(changes[at] as ChangeRecord, inBatch), [id, at]];
      }
    }
  }

  /**
   * Gives a function that adds a change's words and fetched value. It reads each batch's fetched values at most once.
   * `line` says which of the change's two lines becomes its summary.
   */
  #completer(
    line: 'summary' | 'headline' = 'summary',
  ): (change: ChangeRecord, batch: InBatch) => Promise<StoredChange> {
    const byBatch = new Map<string, Fetching>();
    return async (change, { batchId, accountName }) => {
      const missing = missingValueOf(change);
      if (missing && !byBatch.has(batchId)) byBatch.set(batchId, await this.#fetchingOf(batchId));
      const { result, isOver } = byBatch.get(batchId) ?? {};
      const fetched = missing && result?.values[missing];
      const fetchProblem = missing && (isOver && !result ? noTokenFor(change.topic) : result?.problems[missing]);
      const description = describe(change);
      const words = missing
        ? shorten(withFetchedWords(description, missing, fetched))
        : { ...description, from: change.from, text: change.text };
      return {
        ...change,
        from: words.from,
        text: words.text,
        summary: oneLine(words[line]),
        ref: description.ref,
        batchId,
        accountName,
        fetched,
        fetchProblem,
      };
    };
  }

  /** The fan-out stores a batch's first page once the fetching is over, so that is read first. */
  async #fetchingOf(batchId: string): Promise<Fetching> {
    const isOver = (await this.#deliveries.page(batchId, 0)) !== undefined;
    return { isOver, result: await this.#fetched.get(batchId) };
  }

  async #countedJoins(
    topic: string | undefined,
    limit: number,
    from: string | undefined,
    since: number,
  ): Promise<Listing<CountedJoin>> {
    const { items: read, next } = await (topic === undefined
      ? this.#joins.listAll(limit + 1, from, since)
      : this.#joins.list(topic, limit + 1, from));
    const items = read.filter(({ at }) => at >= since);
    const batches = await this.#batches.getAll(items.map(({ batchId }) => batchId));
    const counted = (await this.#joins.countedAmong(items, batches)).map((join) => ({
      ...join,
      accountName: batches.get(join.batchId)?.accountName,
    }));
    return { items: counted, next: items.length < read.length ? undefined : next };
  }
}

/** A join's parts, newest first, without the first `skip` changes. `offset` counts the join's changes before each. */
function slotsOf(
  join: CountedJoin,
  skip: number,
): { id: string; join: CountedJoin; count: number; offset: number; skip: number }[] {
  let end = 0;
  return join.parts.toReversed().flatMap(({ id, count }) => {
    const offset = end;
    end += count;
    return end > skip ? { id, join, count, offset, skip: Math.max(skip - offset, 0) } : [];
  });
}
