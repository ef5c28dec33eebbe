import { type Key, unlessSet } from '../../aws/table.ts';
import { fingerprint } from '../../json.ts';
import { type StoreContext, topicKey } from '../context.ts';
import { ITEM_KEYS } from '../keys.ts';
import { type Ledger, ledgerKey } from './ledgers.ts';
import { NONE, type Totals } from './totals.ts';

/** `added` goes up each time that a reader is added. */
type LedgerItem = Ledger & { added: number };

const NOT_NEWER = 'attribute_not_exists(#pk) OR #revision <= :revision';

const keyOf = (topic: string, owner: string): Key => ({
  pk: ITEM_KEYS.readers + topicKey(topic),
  sk: fingerprint(owner),
});

/**
 * A topic's readers are the subjects that have it. They are stored only so that the first opens the topic's ledger and
 * the last closes it. Each write carries the revision of the subject for which it is made.
 */
export class Readers {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /**
   * Adds a reader, and returns the topic's totals as they are now.
   * - `revision <= ours`: a slow write does not lower the revision, which would let a slow removal through.
   */
  async add(topic: string, owner: string, revision: number): Promise<Totals> {
    const { table, clock } = this.#context;
    await table.put({ ...keyOf(topic, owner), revision }, { when: NOT_NEWER, values: { revision } });
    const now = clock.now();
    const empty: Ledger = { topic, since: now, to: now, totals: NONE, days: [] };
    const update = { set: unlessSet(empty), add: ['#added :one'], values: { ...empty, one: 1 } };
    return ((await table.update<Ledger>(ledgerKey(topic), update)) as Ledger).totals;
  }

  /**
   * Removes a reader, and the ledger if no other is left.
   * - `revision <= ours`: a subject that has been given the topic again stays.
   * - `since = read AND added = read`: a reader that the query has missed keeps the ledger.
   */
  async remove(topic: string, owner: string, revision: number): Promise<void> {
    const { table } = this.#context;
    const key = keyOf(topic, owner);
    await table.delete(key, { when: NOT_NEWER, values: { revision } });
    const ledger = await table.get<LedgerItem>(ledgerKey(topic));
    const { items } = await table.query({ where: '#pk = :pk', values: { pk: key.pk }, limit: 1 });
    if (!ledger || items.length > 0) return;
    await table.delete(ledgerKey(topic), { when: '#since = :since AND #added = :added', values: { ...ledger } });
  }
}
