import type { Key } from '../../aws/table.ts';
import { shorten } from '../../batching/kind-counts.ts';
import type { Change } from '../../callbacks/change.ts';
import type { Packed, StoreContext } from '../context.ts';
import { KEYS } from '../keys.ts';
import type { JoinRef } from './joins.ts';

/**
 * A change as it is stored, with the callback that brought it first. Its summary and ref are made from its value when
 * it is read.
 */
export interface ChangeRecord extends Change {
  from?: string;
  text?: string;
  callbackId: string;
  receivedAt: number;
}

export function toChangeRecord(
  { id, topic, field, kind, time, test, value, context, from, text }: Omit<ChangeRecord, 'callbackId' | 'receivedAt'>,
  arrival: Pick<ChangeRecord, 'callbackId' | 'receivedAt'>,
): ChangeRecord {
  return shorten({ id, topic, field, kind, time, test, value, context, from, text, ...arrival });
}

interface PartItem extends Key {
  join: JoinRef;
  changes: Packed;
  expires: number;
}

const keyOf = (partId: string): Key => ({ pk: KEYS.parts + partId, sk: 'part' });

/** Stores each part's new changes with their values, and the join through which the part is to enter a batch. */
export class Parts {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /**
   * Stores the part with the join that it is about to make. Returns false if it has another join recorded than
   * `replacing`.
   * - `attribute_not_exists(pk)`: the first try.
   * - `join.token = replacing`: the earlier join is known to have failed, and no other worker has got in since.
   * - `join.token = token`: the SDK's resend of this very write succeeds.
   */
  async recordIntendedJoin(
    partId: string,
    changes: ChangeRecord[],
    join: JoinRef,
    replacing?: JoinRef,
  ): Promise<boolean> {
    const item = {
      ...keyOf(partId),
      // A version that knows no generations would look for this join's token in the wrong set.
      ...(join.generation && { v: 2 }),
      join,
      changes: await this.#context.pack(changes),
      expires: this.#context.expires(),
    };
    return this.#context.table.put(item, {
      when: 'attribute_not_exists(#pk) OR #join.#token = :replacing OR #join.#token = :token',
      values: { token: join.token, replacing: (replacing ?? join).token },
    });
  }

  async intendedJoinOf(partId: string): Promise<JoinRef | undefined> {
    return (await this.#context.table.get<PartItem>(keyOf(partId)))?.join;
  }

  /** The parts that are still kept, by id, each with its changes oldest first. */
  async getAll(partIds: string[]): Promise<Map<string, { batchId: string; changes(): Promise<ChangeRecord[]> }>> {
    const items = await this.#context.table.getAll<PartItem>(partIds.map(keyOf));
    return new Map(
      items
        .filter((item) => this.#context.unexpired(item))
        .map(({ pk, join, changes }) => [
          pk.slice(KEYS.parts.length),
          { batchId: join.batchId, changes: () => this.#context.unpack<ChangeRecord[]>(changes) },
        ]),
    );
  }
}
