import { isDeepStrictEqual } from 'node:util';
import type { Match, PendingMessages } from '../base-looper.ts';
import type { Clock } from '../clock.ts';
import type { Message } from '../message.ts';
import { MessageQueue, unknownBarrier } from '../message-queue.ts';
import { Heap } from './heap.ts';

/** An in-memory Looper's queue. Every call takes effect at once, before its promise is awaited. */
export class MemoryQueue extends MessageQueue implements PendingMessages {
  quitting = false;
  readonly #ordinary = new Heap<Message>();
  readonly #asynchronous = new Heap<Message>();
  readonly #barriers = new Heap<number>();
  readonly #clock: Clock;
  readonly #wake: () => void;
  #sequence = 0;

  constructor(clock: Clock, wake: () => void) {
    super();
    this.#clock = clock;
    this.#wake = wake;
  }

  async enqueue(msg: Message, when: number, atFront: boolean): Promise<boolean> {
    if (this.quitting) {
      msg.release();
      return false;
    }
    msg.inUse = true;
    msg.when = when;
    const sequence = ++this.#sequence;
    const heap = msg.isAsynchronous() || msg.isUnordered() ? this.#asynchronous : this.#ordinary;
    heap.push(msg, when, atFront ? -sequence : sequence);
    this.#wake();
    return true;
  }

  async remove(match: Match): Promise<void> {
    this.#drop((msg) => matches(msg, match));
  }

  async has(match: Match): Promise<boolean> {
    return [this.#ordinary, this.#asynchronous].some((heap) => heap.some((msg) => matches(msg, match)));
  }

  async postSyncBarrier(): Promise<number> {
    const token = ++this.#sequence;
    this.#barriers.push(token, this.#clock.now(), token);
    return token;
  }

  async removeSyncBarrier(token: number): Promise<void> {
    if (this.#barriers.extract((other) => other === token).length === 0) throw unknownBarrier(token);
    this.#wake();
  }

  async isIdle(): Promise<boolean> {
    return this.idle;
  }

  get idle(): boolean {
    return (
      Math.min(this.#ordinary.firstTime, this.#asynchronous.firstTime, this.#barriers.firstTime) > this.#clock.now()
    );
  }

  /** When the next message can run; Infinity if none can. */
  get nextTime(): number {
    return this.#nextHeap().firstTime;
  }

  takeIfDue(): Message | undefined {
    const heap = this.#nextHeap();
    return heap.firstTime <= this.#clock.now() ? heap.pop() : undefined;
  }

  /** Refuses later sends, and drops what is due after `lastTime`. A second quit changes nothing. */
  quit(lastTime: number): void {
    if (this.quitting) return;
    this.quitting = true;
    this.#drop((msg) => msg.when > lastTime);
    this.#barriers.extract((_token, time) => time > lastTime);
    this.#wake();
  }

  #nextHeap(): Heap<Message> {
    const blocked = this.#barriers.leads(this.#ordinary);
    return blocked || this.#asynchronous.leads(this.#ordinary) ? this.#asynchronous : this.#ordinary;
  }

  #drop(test: (msg: Message) => boolean): void {
    for (const heap of [this.#ordinary, this.#asynchronous]) for (const msg of heap.extract(test)) msg.release();
    // The Looper's alarm may have been for one of these, and would keep the process alive.
    this.#wake();
  }
}

function matches(msg: Message, { target, what, callback, obj, byValue }: Match): boolean {
  return (
    msg.getTarget() === target &&
    !msg.isUnordered() &&
    (what === undefined || msg.what === what) &&
    (callback === undefined || msg.callback === callback) &&
    (obj == null || msg.obj === obj || (byValue === true && isEqual(obj, msg.obj)))
  );
}

function isEqual(wanted: object, other: unknown): boolean {
  const { equals } = wanted as { equals?: unknown };
  return typeof equals === 'function' ? Boolean(equals.call(wanted, other)) : isDeepStrictEqual(wanted, other);
}
