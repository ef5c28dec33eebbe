import type { Key } from '../../aws/table.ts';
import { INBOX_DAYS } from '../../wiring.ts';
import { parseBatchId } from '../batches/batch-id.ts';
import type { Batch } from '../batches/batches.ts';
import { type StoreContext, sortable, topicKey } from '../context.ts';
import { ITEM_KEYS, KEYS, LEDGER_SORT_KEY } from '../keys.ts';
import { countBetween, NONE, plus, type Totals } from './totals.ts';

/** A line is one closed batch in its topic's ledger. */
export interface Line {
  batchId: string;
  /** A line starts one millisecond after the one before it ends, and ends no earlier than its batch closed. */
  from: number;
  to: number;
  /** The topic's totals without this batch, and with it. */
  before: Totals;
  after: Totals;
}

/**
 * A ledger lists a topic's closed batches with running totals, for the inboxes of all who have the topic. It exists
 * only while some subject does. This item holds the latest line, so one read gives the totals, and one write adds a
 * batch.
 */
export interface Ledger {
  topic: string;
  /** When it was opened. Lines from before that belong to an earlier ledger of the topic. */
  since: number;
  /** Where its latest line ends. */
  to: number;
  totals: Totals;
  latest?: Line;
  /** The totals before the first line of each recent day, by the number of the day. */
  days: [day: number, before: Totals][];
  accountName?: string;
}

const DAY_MS = 86_400_000;
const dayOf = (time: number): number => Math.floor(time / DAY_MS);

/** A ledger is the first item among its topic's subscribers, so reading their first page shows whether there is one. */
export const ledgerKey = (topic: string): Key => ({ pk: KEYS.subscribers + topicKey(topic), sk: LEDGER_SORT_KEY });
const lineKey = (topic: string, from: number): Key => ({ pk: ITEM_KEYS.lines + topicKey(topic), sk: sortable(from) });

function keptDays({ days }: Ledger, now: number): Ledger['days'] {
  return days.filter(([day]) => day > dayOf(now) - INBOX_DAYS);
}

/** The point up to which the topic's changes are too old for an inbox. They leave it a whole day at a time. */
export function expiredUpTo(ledger: Ledger, now: number): Totals {
  return keptDays(ledger, now)[0]?.[1] ?? ledger.totals;
}

export class Ledgers {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  get(topic: string): Promise<Ledger | undefined> {
    return this.#context.table.get<Ledger>(ledgerKey(topic));
  }

  /** Whether a batch's topic has a ledger. */
  async existsFor(batchId: string): Promise<boolean> {
    const pk = KEYS.subscribers + parseBatchId(batchId).topicKey;
    return (await this.#context.table.getTogether({ pk, sk: LEDGER_SORT_KEY })) !== undefined;
  }

  async getAll(topics: string[]): Promise<Map<string, Ledger>> {
    const ledgers = await this.#context.table.getAll<Ledger>([...new Set(topics)].map(ledgerKey));
    return new Map(ledgers.map((ledger) => [ledger.topic, ledger]));
  }

  /**
   * Adds a closed batch to its topic's ledger, unless it is there already. The line that it replaces as the latest is
   * stored by itself first, so no line is ever missing.
   * - `to = read`: no other line was added since the search for this batch.
   */
  async append(batch: Batch, counts: Totals): Promise<void> {
    if (countBetween(NONE, counts) === 0) return;
    const { table, clock } = this.#context;
    const { id: batchId, topic, closedAt = 0, accountName } = batch;
    for (;;) {
      const ledger = await this.get(topic);
      if (!ledger || (await this.find(ledger, batch))) return;
      const { latest: previous, totals: before, to: read } = ledger;
      if (previous)
        await table.put({ ...lineKey(topic, previous.from), ...previous, expires: this.#context.expires() });
      const to = Math.max(read + 1, closedAt);
      const latest: Line = { batchId, from: read + 1, to, before, after: plus(before, counts) };
      const days = keptDays(ledger, clock.now());
      if (days.at(-1)?.[0] !== dayOf(to)) days.push([dayOf(to), before]);
      const changes = { to, totals: latest.after, latest, days, ...(accountName && { accountName }) };
      const added = await table.update(ledgerKey(topic), {
        set: Object.keys(changes).map((name) => `#${name} = :${name}`),
        when: '#to = :read',
        values: { ...changes, read },
      });
      if (added) return;
    }
  }

  /** A batch's line. It is the one that covers the time at which the batch closed, or one soon after. */
  async find(ledger: Ledger, { id, closedAt }: Pick<Batch, 'id' | 'closedAt'>): Promise<Line | undefined> {
    const { topic, since, latest } = ledger;
    if (!latest || closedAt === undefined || latest.to < closedAt) return undefined;
    if (latest.batchId === id) return latest;
    const [covering] = await this.linesUpTo(ledger, Math.min(closedAt, latest.from - 1), 1);
    const { pk, sk } = lineKey(topic, covering?.from ?? since);
    const query = { where: '#pk = :pk AND #sk >= :sk', values: { pk, sk }, limit: 25 };
    for await (const line of this.#context.table.queryAll<Line>(query)) if (line.batchId === id) return line;
    return undefined;
  }

  /** Some of the lines that start at `time` or earlier, newest first. It is empty only if there are none. */
  async linesUpTo({ topic, since, latest }: Ledger, time: number, limit: number): Promise<Line[]> {
    if (!latest || time <= since) return [];
    if (time >= latest.from) return [latest];
    const { pk, sk: first } = lineKey(topic, since + 1);
    const where = '#pk = :pk AND #sk BETWEEN :first AND :last';
    const values = { pk, first, last: sortable(time) };
    return (await this.#context.table.query<Line>({ where, values, descending: true, limit })).items;
  }

  /**
   * Takes everything out of the inboxes at once, for when the topic's history is erased.
   * - `attribute_exists(pk)`: a topic that has no ledger does not get one.
   */
  async clear(topic: string): Promise<void> {
    await this.#context.table.update(ledgerKey(topic), {
      set: ['#days = :none'],
      remove: ['#latest', '#accountName'],
      when: 'attribute_exists(#pk)',
      values: { none: [] },
    });
  }
}
