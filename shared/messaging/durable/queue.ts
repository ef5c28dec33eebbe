import { fingerprint } from '../../json.ts';
import type { BaseLooper, Match, PendingMessages } from '../base-looper.ts';
import { ParcelError } from '../errors.ts';
import type { Handler } from '../handler.ts';
import type { Message, Runnable } from '../message.ts';
import { MessageQueue, unknownBarrier } from '../message-queue.ts';
import { checkJson } from '../parcel.ts';
import type { Entries, Entry, NewEntry, Selector } from './entries.ts';
import type { LooperState } from './state.ts';
import type { WakeUps } from './wake-ups.ts';

/** A DynamoDB item holds 400 KB, with its keys and the last error. */
const MAX_PARCEL_BYTES = 380_000;

export interface DurableQueueOptions {
  looper: BaseLooper & { name: string };
  entries: Entries;
  state: LooperState;
  wakeUps: WakeUps;
}

/** The sending side of a durable Looper. Any process can use it, with or without the lease. */
export class DurableQueue extends MessageQueue implements PendingMessages {
  /**
   * True while this object's own Looper is dispatching. A message that is due then needs no wake-up, since the Looper
   * will find it.
   */
  dispatching = false;
  /** Set if the quit was made through this object. */
  quitAt: number | undefined;
  readonly #options: DurableQueueOptions;
  #last: Promise<unknown> = Promise.resolve();

  constructor(options: DurableQueueOptions) {
    super();
    this.#options = options;
  }

  /** With `merge`, nothing is added if an equal message was merged for the same time and is still pending. */
  async enqueue(msg: Message, when: number, atFront: boolean, { merge = false } = {}): Promise<boolean> {
    const { looper, wakeUps } = this.#options;
    const handler = (msg.getTarget() as Handler).name;
    const task = this.#taskName(msg.callback);
    const unordered = msg.isUnordered() || undefined;
    const async = msg.isAsynchronous() || unordered;
    // An unordered message may have no entry to hold its time, so its parcel does.
    if (unordered) msg.when = when;
    const parcel = msg.writeForQueue({ to: { looper: looper.name, handler }, task, async, unordered });
    const bytes = Buffer.byteLength(parcel);
    if (bytes > MAX_PARCEL_BYTES) {
      throw new ParcelError(`The message is ${bytes} bytes and a Looper takes ${MAX_PARCEL_BYTES}. Send a reference.`);
    }
    // No selector matches an entry that lacks these.
    const findable = unordered ? {} : { handler, task, what: msg.what, obj: objKey(msg.obj) };
    msg.inUse = true;
    const sending =
      unordered && wakeUps.isNear(when)
        ? this.#sendUnstored(parcel, when)
        : this.#store({ ...findable, when, parcel, async, attempts: 0 }, { atFront, merge });
    const isSent = await sending.catch((error) => {
      msg.inUse = false;
      throw error;
    });
    msg.release();
    return isSent;
  }

  async remove(match: Match): Promise<void> {
    const { entries } = this.#options;
    const selector = this.#selector(match);
    if (!selector) return;
    await this.#inSendingOrder(async () => {
      for await (const entry of entries.matching(selector)) await entries.cancel(entry);
    });
  }

  async has(match: Match): Promise<boolean> {
    const selector = this.#selector(match);
    if (!selector) return false;
    return !(await this.#inSendingOrder(() => this.#options.entries.matching(selector).next())).done;
  }

  postSyncBarrier(): Promise<number> {
    const { looper, entries, state } = this.#options;
    const when = looper.clock.now();
    return this.#inSendingOrder(async () => {
      const token = (await state.nextSequence({ evenIfQuit: true })) as number;
      await entries.add({ when, barrier: token }, token);
      return token;
    });
  }

  async removeSyncBarrier(token: number): Promise<void> {
    const { looper, entries, wakeUps } = this.#options;
    await this.#inSendingOrder(async () => {
      const found = Number.isInteger(token) ? await entries.matching({ barrier: token }).next() : undefined;
      if (!found || found.done) throw unknownBarrier(token);
      await entries.cancel(found.value);
    });
    if (!this.dispatching) await wakeUps.send({ looper: looper.name, at: 0 });
  }

  async isIdle(): Promise<boolean> {
    const { looper, entries } = this.#options;
    const first = await this.#inSendingOrder(() => entries.firstPending());
    return !first || first.when > looper.clock.now();
  }

  /** Refuses later sends, and drops what is due after `lastTime`. A second quit changes nothing. */
  quit(lastTime: number): Promise<void> {
    return this.#inSendingOrder(async () => {
      this.quitAt = await this.#options.state.quit(lastTime);
      if (this.quitAt === lastTime) await this.dropWhere(({ when }) => when > lastTime);
    });
  }

  async dropWhere(test: (entry: Entry) => boolean): Promise<void> {
    const { entries } = this.#options;
    for await (const entry of entries.matching({})) if (test(entry)) await entries.cancel(entry);
  }

  /** Resolves when every call made so far is in the table or in SQS. It is the same promise until the next call. */
  settled(): Promise<unknown> {
    return this.#last;
  }

  /** It reads nothing, so it knows only of a quit that was made through this object. */
  #sendUnstored(parcel: string, at: number): Promise<boolean> {
    const { looper, wakeUps } = this.#options;
    return this.#inSendingOrder(async () => {
      if (this.quitAt !== undefined) return false;
      await wakeUps.sendParcel(parcel, { looper: looper.name, at });
      return true;
    });
  }

  async #store(entry: NewEntry, { atFront, merge }: { atFront: boolean; merge: boolean }): Promise<boolean> {
    const { looper, entries, state, wakeUps } = this.#options;
    const isStored = await this.#inSendingOrder(async () => {
      const next = await state.nextSequence();
      if (next === undefined) return false;
      const sweepAt = wakeUps.sweepAt(entry.when);
      if (!(merge && (await entries.merge(entry, sweepAt)))) await entries.add(entry, atFront ? -next : next, sweepAt);
      return true;
    });
    const willBeFound = this.dispatching && entry.when <= looper.clock.now();
    if (isStored && !willBeFound) await wakeUps.send({ looper: looper.name, at: entry.when });
    return isStored;
  }

  /** Calls take effect in the order in which they were made, awaited or not, as they do in memory. */
  #inSendingOrder<T>(step: () => Promise<T>): Promise<T> {
    const result = this.#last.then(step);
    this.#last = result.catch(() => {});
    return result;
  }

  #taskName(callback: Runnable | null | undefined): string | undefined {
    if (!callback) return undefined;
    return [...this.#options.looper.tasks].find(([, task]) => task === callback)?.[0];
  }

  /**
   * Turns a match into the attributes to look for. Undefined if nothing can match, as with a function that is not one
   * of the tasks.
   */
  #selector({ target, what, callback, obj }: Match): Selector | undefined {
    const task = this.#taskName(callback);
    if (callback && task === undefined) return undefined;
    if (obj != null) checkJson(obj, 'obj');
    return { handler: target.name, what, task, obj: objKey(obj) };
  }
}

function objKey(obj: unknown): string | undefined {
  return obj == null ? undefined : fingerprint(obj);
}
