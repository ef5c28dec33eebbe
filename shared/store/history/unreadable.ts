import type { Key } from '../../aws/table.ts';
import { fingerprint } from '../../json.ts';
import type { UnreadableCallback } from '../../message-codes.ts';
import { type Listing, type Packed, type StoreContext, sortable } from '../context.ts';
import { KEYS } from '../keys.ts';

export interface UnreadableSummary {
  id: string;
  receivedAt: number;
  reason: string;
  bytes: number;
  /** The id under which it was last relayed. */
  callbackId?: string;
}

interface BodyItem extends Key {
  receivedAt: number;
  body: Packed;
  expires: number;
}

const LIST = `${KEYS.unreadable}list`;
const keyOf = (id: string): Key => ({ pk: KEYS.unreadable + id, sk: 'body' });
const listKey = (receivedAt: number, id: string): Key => ({ pk: LIST, sk: `${sortable(receivedAt)}#${id}` });

/** Signed callbacks that could not be read, in whole or in part. The same body is kept once. */
export class Unreadable {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /** Returns the callback's id. */
  async keep({ body, reason, receivedAt, callbackId }: UnreadableCallback): Promise<string> {
    const { table } = this.#context;
    const id = fingerprint(body);
    const expires = this.#context.expires();
    const kept = await table.update<BodyItem>(keyOf(id), {
      set: ['#receivedAt = if_not_exists(#receivedAt, :receivedAt)', '#body = :body', '#expires = :expires'],
      values: { receivedAt, body: await this.#context.pack(body), expires },
    });
    const first = kept?.receivedAt ?? receivedAt;
    const summary = { id, receivedAt: first, reason, bytes: Buffer.byteLength(body, 'base64'), callbackId };
    await table.put({ ...listKey(first, id), summary, expires });
    return id;
  }

  /**
   * Reads a callback's summary. That is stored in the list under the time of arrival, so the item with the body is read
   * first to learn that time.
   */
  async get(id: string): Promise<UnreadableSummary | undefined> {
    const { table } = this.#context;
    const item = this.#context.unexpired(await table.get<BodyItem>(keyOf(id)));
    if (!item) return undefined;
    const listed = await table.get<{ summary: UnreadableSummary }>(listKey(item.receivedAt, id));
    return listed?.summary;
  }

  async body(id: string): Promise<Buffer | undefined> {
    const item = this.#context.unexpired(await this.#context.table.get<BodyItem>(keyOf(id)));
    return item && Buffer.from(await this.#context.unpack<string>(item.body), 'base64');
  }

  async delete(id: string): Promise<void> {
    const { table } = this.#context;
    const item = await table.get<BodyItem>(keyOf(id));
    if (!item) return;
    await table.delete(listKey(item.receivedAt, id));
    await table.delete(keyOf(id));
  }

  async list(limit: number, after?: string): Promise<Listing<UnreadableSummary>> {
    const { items, next } = await this.#context.table.query<{ summary: UnreadableSummary; expires: number }>({
      where: '#pk = :pk',
      values: { pk: LIST },
      descending: true,
      limit,
      after: after === undefined ? undefined : { pk: LIST, sk: after },
    });
    return { items: items.flatMap((item) => this.#context.unexpired(item)?.summary ?? []), next: next?.sk };
  }
}
