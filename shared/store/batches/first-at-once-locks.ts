import type { Key } from '../../aws/table.ts';
import { type StoreContext, topicKey } from '../context.ts';
import { KEYS } from '../keys.ts';

/** The part whose first change went at once, and the end of the window that it started. */
export interface FirstAtOnceLock {
  part: string;
  until: number;
}

const keyOf = (topic: string): Key => ({ pk: KEYS.firstAtOnceLocks + topicKey(topic), sk: 'first' });

/** For the rule `firstAtOnce`: lets one change per topic and window go at once. */
export class FirstAtOnceLocks {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /**
   * Returns whichever first now stands.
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

  /** For a winner whose change turned out to be a duplicate. `part = part`: a later winner stays. */
  async release(topic: string, part: string): Promise<void> {
    await this.#context.table.update(keyOf(topic), {
      set: ['#until = :never'],
      when: '#part = :part',
      values: { part, never: 0 },
    });
  }
}
