import { ITEM_FORMAT, type Table } from '../../aws/table.ts';
import { describeError } from '../../text.ts';
import { BaseLooper, currentLooper, type LooperOptions, type PendingMessages } from '../base-looper.ts';
import { IllegalStateError, isPermanent, UndeliverableError } from '../errors.ts';
import type { Handler } from '../handler.ts';
import { type Message, readFromParcel } from '../message.ts';
import type { MessageQueue } from '../message-queue.ts';
import type { Messenger, Routing } from '../messenger.ts';
import { openParcel } from '../parcel.ts';
import { MAX_DELAY_SECONDS, type Queues } from '../sqs/queues.ts';
import { Entries, type Entry } from './entries.ts';
import { Lease } from './lease.ts';
import { DurableQueue } from './queue.ts';
import { LooperState } from './state.ts';
import type { WakeUps } from './wake-ups.ts';

/** @internal What all the Loopers of one table and queue share. */
export interface Backend extends LooperOptions {
  table: Table;
  queues: Queues;
  wakeUps: WakeUps;
  queueUrl: string;
  deadLetterQueueUrl: string;
  leaseSeconds: number;
  maxAttempts: number;
  onRetry?(tries: number): void;
}

/** How long an entry that a later version wrote is left for a worker of that version, whose deploy may be under way. */
const NEWER_WAIT_MS = 15 * 60_000;

/**
 * When this version may take an entry. It cannot count attempts on an entry of a later format, so instead it leaves
 * that alone for a fixed time, after which the sweep wakes the Looper.
 */
function readyAt({ v, when, retryAt = 0, sweepAt = 0 }: Entry): number {
  return Number(v) > ITEM_FORMAT ? Math.max(when, sweepAt) + NEWER_WAIT_MS : Math.max(when, retryAt);
}

/** A Looper whose queue is in DynamoDB. One worker at a time runs it, under a lease. `DurableLoopers` makes these. */
export class DurableLooper extends BaseLooper {
  readonly name: string;
  readonly #backend: Backend;
  readonly #entries: Entries;
  readonly #state: LooperState;
  readonly #queue: DurableQueue;
  readonly #handlers = new Map<string, Handler>();

  /** @internal */
  constructor(name: string, backend: Backend) {
    super(backend);
    this.name = name;
    this.#backend = backend;
    this.#entries = new Entries(backend.table, name);
    this.#state = new LooperState(backend.table, this.clock, name);
    this.#queue = new DurableQueue({
      looper: this,
      entries: this.#entries,
      state: this.#state,
      wakeUps: backend.wakeUps,
    });
  }

  getQueue(): MessageQueue {
    return this.#queue;
  }

  /** @internal */
  get pending(): PendingMessages {
    return this.#queue;
  }

  /** Returns at once if another worker is running this Looper; that one then takes what is due. */
  runUntilIdle(): Promise<void> {
    return this.#runUntil(Number.POSITIVE_INFINITY);
  }

  /** Quits for every process. */
  quit(): Promise<void> {
    return this.#queue.quit(-1);
  }

  quitSafely(): Promise<void> {
    return this.#queue.quit(this.clock.now());
  }

  /**
   * @internal Sends a message to its target. Equal messages that are sent this way for the same time are merged into
   * one. Unlike `hasMessages` before a send, this is atomic and does not read the backlog.
   */
  sendMerged(msg: Message, when: number): Promise<boolean> {
    return this.#queue.enqueue(msg, when, false, { merge: true });
  }

  /** @internal Deletes the pending messages and the Looper's own item. A worker that is running it loses its lease. */
  async forget(): Promise<void> {
    await this.#queue.dropWhere(() => true);
    await this.#state.delete();
  }

  /** @internal */
  override attach(handler: Handler): void {
    if (this.#handlers.has(handler.name)) {
      throw new IllegalStateError(
        `This Looper already has a Handler named "${handler.name}". Name each: new Handler(looper, callback, { name }).`,
      );
    }
    this.#handlers.set(handler.name, handler);
  }

  /** @internal */
  override remoteMessenger(handler: Handler): Messenger {
    const { queues, queueUrl } = this.#backend;
    return queues.messenger({ queueUrl, to: { looper: this.name, handler: handler.name } });
  }

  /**
   * @internal Takes a message that has come through SQS. An unordered one runs here and now, without the lease, unless
   * SQS's clock is ahead of this one.
   */
  async receive(msg: Message, routing: Routing): Promise<void> {
    const handler = this.#route(msg, routing);
    if (!routing.unordered) return void (await handler.sendMessage(msg));
    if (msg.when > this.clock.now()) return void (await handler.sendMessageAtTime(msg, msg.when));
    msg.inUse = true;
    await currentLooper.run(this, () => this.dispatch(msg));
    await this.#queue.settled();
  }

  /** Points a message that has come out of a parcel at its Handler and task. */
  #route(msg: Message, { to, task, async, unordered }: Routing): Handler {
    const handler = to && this.#handlers.get(to.handler);
    if (!handler) throw new UndeliverableError(`This Looper has no Handler named ${JSON.stringify(to?.handler)}`);
    if (task !== undefined) {
      msg.callback = this.tasks.get(task) ?? null;
      if (!msg.callback) throw new UndeliverableError(`No task is named ${JSON.stringify(task)}`);
    }
    msg.setTarget(handler);
    msg.setAsynchronous(async === true);
    msg.setUnordered(unordered === true);
    return handler;
  }

  /**
   * @internal Runs the Looper for a wake-up. Idle handlers run only if this run dispatches a message, since they have
   * already run after the previous dispatch.
   */
  wakeUntil(stopAt: number): Promise<void> {
    this.idled = true;
    return this.#runUntil(stopAt);
  }

  /**
   * Dispatches what is due. After `stopAt` it leaves the rest to another worker, but it always makes at least one
   * dispatch.
   */
  async #runUntil(stopAt: number): Promise<void> {
    await this.#queue.settled();
    const lease = new Lease(this.#state, this.clock, this.#backend.leaseSeconds * 1000);
    // A recheck is requested only if something is due. Otherwise, wake-ups that overlap would keep causing new ones.
    if (!(await lease.acquireOrRequestRecheck(() => this.#isAnythingDue()))) {
      // The holder may have crashed, so the first worker to request a recheck also sets a wake-up for the end of the
      // lease.
      if (lease.state.knocks === 1) await this.#wake((lease.state.leaseUntil ?? 0) + 1);
      return;
    }
    try {
      await currentLooper.run(this, () => this.#drain(lease, stopAt));
    } catch (error) {
      // If this fails as well, the lease lapses by itself.
      await lease.release().catch(() => {});
      throw error;
    } finally {
      lease.stopRenewing();
    }
  }

  async #isAnythingDue(): Promise<boolean> {
    const { first } = await this.#entries.head();
    return first !== undefined && readyAt(first) <= this.clock.now();
  }

  async #drain(lease: Lease, stopAt: number): Promise<void> {
    let dispatched = false;
    while (await lease.isHeld()) {
      const calls = this.#queue.settled();
      await calls;
      const quitAt = this.#queue.quitAt ?? lease.state.quitAt;
      // The time is taken before the read. A message that falls due during the read must wait for the next one, since
      // an earlier message may have been added ahead of it by then.
      const now = this.clock.now();
      const { first, more } = await this.#entries.head();
      const next = first?.barrier === undefined ? first : await this.#entries.firstAsync();

      if (next && readyAt(next) <= now && next.when <= (quitAt ?? now)) {
        if (dispatched && now >= stopAt) {
          await lease.release();
          return this.#wake(0);
        }
        await this.#attempt(next, lease);
        dispatched = true;
        // Messages from other senders come with their own wake-ups, so a woken worker can skip the last read, which
        // would find nothing.
        const isDone = !more && calls === this.#queue.settled() && !this.idleHandlersAreDue;
        if (isDone && Number.isFinite(stopAt) && (await lease.releaseUnlessRecheckRequested())) return;
      } else if (quitAt === undefined && this.idleHandlersAreDue && !(first && first.when <= now)) {
        await this.runIdleHandlers();
      } else {
        // After a quit, what a barrier still holds never runs.
        if (quitAt !== undefined && !next?.retryAt) await this.#queue.dropWhere(({ barrier }) => barrier === undefined);
        if (await lease.releaseUnlessRecheckRequested()) return;
      }
    }
  }

  /** Runs one entry. If it fails it keeps its place in the queue, so that the messages behind it keep their order. */
  async #attempt(entry: Entry, lease: Lease): Promise<void> {
    const { maxAttempts } = this.#backend;
    const attempt = (entry.attempts ?? 0) + 1;
    if (Number(entry.v) > ITEM_FORMAT) {
      return this.#deadLetter(entry, `The entry has format ${entry.v}, newer than this version's ${ITEM_FORMAT}`);
    }
    if (attempt > maxAttempts) {
      return this.#deadLetter(entry, `Its worker stopped during attempt ${attempt - 1}. ${entry.error ?? ''}`.trim());
    }
    if (!(await this.#entries.start(entry, lease.worker))) return;
    const started = { ...entry, worker: lease.worker };
    try {
      this.#queue.dispatching = true;
      await this.dispatch(this.#messageOf(entry));
    } catch (error) {
      const reason = describeError(error);
      if (isPermanent(error) || attempt === maxAttempts) return await this.#deadLetter(started, reason);
      this.logger.warn('A message failed and will be retried', { looper: this.name, attempt, error: reason });
      const retryAt = this.clock.now() + Math.min(2 ** (attempt - 1), MAX_DELAY_SECONDS) * 1000;
      await this.#entries.postpone(entry, retryAt, reason);
      await this.#wake(retryAt);
      return this.#backend.onRetry?.(attempt);
    } finally {
      this.#queue.dispatching = false;
    }
    await this.#entries.finish(started);
  }

  #messageOf(entry: Entry): Message {
    const parcel = openParcel(entry.parcel ?? '');
    const msg = readFromParcel(parcel, this.#backend.queues.messenger);
    this.#route(msg, parcel);
    msg.when = entry.when;
    msg.inUse = true;
    return msg;
  }

  async #deadLetter(entry: Entry, reason: string): Promise<void> {
    const { queues, deadLetterQueueUrl } = this.#backend;
    await queues.deadLetter(deadLetterQueueUrl, entry.parcel || JSON.stringify(entry), reason);
    this.logger.warn('A message was dead-lettered', { looper: this.name, error: reason });
    await this.#entries.finish(entry);
  }

  #wake(at: number): Promise<void> {
    return this.#backend.wakeUps.send({ looper: this.name, at });
  }
}
