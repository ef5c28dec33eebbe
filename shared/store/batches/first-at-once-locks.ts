import type { Key } from '../../aws/table.ts';
import { type StoreContext, topicKey } from '../context.ts';
import { KEYS } from '../keys.ts';

/** The part whose change was sent at once, and the end of the window that this started. The lock lasts until then. */
export interface FirstAtOnceLock {
  part: string;
  until: number;
}

const keyOf = (topic: string): Key => ({ pk: KEYS.firstAtOnceLocks + topicKey(topic), sk: 'first' });

/** One lock for each topic, so that the rule `firstAtOnce` sends only one change at once in each window. */
export class FirstAtOnceLocks {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /**
   * Tries to take the topic's lock. Returns the lock as it now stands, whichever part has it.
   * - `until <= now`: the window of the one before has passed.
   * - `part = part`: the winner's own retry wins again.
   */
  async acquire(topic: string, lock: FirstAtOnceLock): Promise<FirstAtOnceLock | undefined> {
    const { table, clock } = this.#context;
    const taken = await table.put(
      { ...keyOf(topic), ...lock, expires: this.#context.expires() },
      {
        when: 'attribute_not_exists(#pk) OR #until <= :now OR #part = :part',
        values: { part: lock.part, now: clock.now() },
      },
    );
    return taken ? lock : table.get<FirstAtOnceLock>(keyOf(topic));
  }

  async delete(topic: string): Promise<void> {
    await this.#context.table.delete(keyOf(topic));
  }

  /**
   * Frees the lock, for a part whose change turned out to be a duplicate.
   * - `part = part`: a lock that another part has taken since stays.
   */
  async release(topic: string, part: string): Promise<void> {
    await this.#context.table.update(keyOf(topic), {
      set: ['#until = :never'],
      when: '#part = :part',
      values: { part, never: 0 },
    });
  }
}
