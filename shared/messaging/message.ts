// biome-ignore-all lint/suspicious/noImportCycles: As on Android, a Message names the Handler that is its target, and a Handler makes and takes Messages. Only Message, Handler and BaseLooper are in this circle.
import { Bundle } from './bundle.ts';
import { IllegalStateError } from './errors.ts';
import type { Handler } from './handler.ts';
import type { Address, Messenger, Routing } from './messenger.ts';
import { type Connect, openParcel, type Parcel, readReplyToAndData, writeToParcel } from './parcel.ts';

/** Work to run on a Looper. If it returns a promise, the next message waits for it. */
export type Runnable = () => unknown;

const POOL_SIZE = 50;
const pool: Message[] = [];

/**
 * What a Handler is sent. Once sent it belongs to the Looper, which wipes and reuses it after dispatch: keep a copy
 * (`Message.obtain(msg)`) rather than the message.
 *
 * @example
 * await handler.sendMessageDelayed(Message.obtain(handler, REMIND, { orderId: 'A-17' }), 60_000);
 */
export class Message {
  /** Says what the message is about. Each Handler has its own codes. */
  what = 0;
  arg1 = 0;
  arg2 = 0;
  /** Any value in memory; only JSON values cross a queue. */
  obj: unknown = null;
  replyTo: Messenger | null = null;
  /** Set by the receiving side of a Messenger: SQS's `SenderId`, or this process's uid. Otherwise -1. */
  sendingUid: number | string = -1;

  /** @internal */
  when = 0;
  /** @internal */
  callback: Runnable | null = null;
  /** @internal Set from the send, through dispatch, and while in the pool. */
  inUse = false;

  #target: Handler | null = null;
  #data: Bundle | null = null;
  #asynchronous = false;
  #unordered = false;

  /** A blank message from the pool, or one filled in from the arguments. */
  static obtain(source?: Message | Handler | null): Message;
  static obtain(target: Handler | null, callback: Runnable): Message;
  static obtain(target: Handler | null, what: number, obj?: unknown): Message;
  static obtain(target: Handler | null, what: number, arg1: number, arg2: number, obj?: unknown): Message;
  static obtain(source: Message | Handler | null = null, what: number | Runnable = 0, ...rest: unknown[]): Message {
    const msg = pool.pop() ?? new Message();
    msg.inUse = false;
    if (source instanceof Message) {
      msg.copyFrom(source);
      msg.#asynchronous = msg.#unordered = false;
      msg.#target = source.#target;
      msg.callback = source.callback;
      return msg;
    }
    msg.#target = source;
    if (typeof what === 'function') msg.callback = what;
    else msg.what = what;
    if (rest.length >= 2) [msg.arg1, msg.arg2] = rest.splice(0, 2) as [number, number];
    msg.obj = rest[0] ?? null;
    return msg;
  }

  /**
   * Reads the message in a parcel. If the parcel holds a Messenger for a queue, pass the `messenger` function of a
   * `Queues` as `connect`.
   */
  static createFromParcel(parcel: string, connect?: (address: Address) => Messenger): Message {
    return readFromParcel(parcel, connect);
  }

  /** The message as text, without its target or flags. Throws if it holds what JSON would not keep. */
  writeToParcel(): string {
    return writeToParcel(this);
  }

  /** @internal Like `writeToParcel`, for another process, so a Messenger for an in-memory Handler is refused. */
  writeForQueue(routing: Routing): string {
    return writeToParcel(this, routing);
  }

  /** Takes the other's contents and flags, but not its target, callback or time. */
  copyFrom(other: Message): void {
    this.inUse = false;
    this.#asynchronous = other.#asynchronous;
    this.#unordered = other.#unordered;
    this.what = other.what;
    this.arg1 = other.arg1;
    this.arg2 = other.arg2;
    this.obj = other.obj;
    this.replyTo = other.replyTo;
    this.sendingUid = other.sendingUid;
    this.#data = other.#data?.clone() ?? null;
  }

  /** Puts a message back in the pool. It is only for one that was never sent. */
  recycle(): void {
    if (this.inUse) throw new IllegalStateError('This message cannot be recycled because it is still in use');
    this.release();
  }

  getWhen(): number {
    return this.when;
  }

  getTarget(): Handler | null {
    return this.#target;
  }

  setTarget(target: Handler | null): void {
    this.#target = target;
  }

  getCallback(): Runnable | null {
    return this.callback;
  }

  /** The message's Bundle, created on first use. */
  getData(): Bundle {
    this.#data ??= new Bundle();
    return this.#data;
  }

  peekData(): Bundle | null {
    return this.#data;
  }

  setData(data: Bundle | null): void {
    this.#data = data;
  }

  isAsynchronous(): boolean {
    return this.#asynchronous;
  }

  /** An asynchronous message passes sync barriers. */
  setAsynchronous(asynchronous: boolean): void {
    this.#asynchronous = Boolean(asynchronous);
  }

  isUnordered(): boolean {
    return this.#unordered;
  }

  /**
   * An unordered message gives up its place in the queue: it passes sync barriers, cannot be found or removed, and on a
   * durable Looper may run beside other messages. In return, one that is due within 15 minutes costs one SQS send.
   */
  setUnordered(unordered: boolean): void {
    this.#unordered = Boolean(unordered);
  }

  async sendToTarget(): Promise<void> {
    if (!this.#target) throw new IllegalStateError('This message has no target. Obtain it from a Handler.');
    await this.#target.sendMessage(this);
  }

  /** Leaves out `obj` and the data, so that it is safe to log. */
  toString(): string {
    const subject = this.callback ? `callback=${this.callback.name || 'anonymous'}` : `what=${this.what}`;
    const args = `${this.arg1 ? ` arg1=${this.arg1}` : ''}${this.arg2 ? ` arg2=${this.arg2}` : ''}`;
    return `{ when=${this.when} ${subject}${args}${this.#target ? ` target=${this.#target}` : ''} }`;
  }

  /** @internal Wipes the message and pools it, in use or not. */
  release(): void {
    this.what = this.arg1 = this.arg2 = this.when = 0;
    this.obj = this.replyTo = this.callback = this.#target = this.#data = null;
    this.sendingUid = -1;
    this.#asynchronous = this.#unordered = false;
    this.inUse = true;
    if (pool.length < POOL_SIZE) pool.push(this);
  }
}

/** The message in a parcel. `connect` is needed only if it holds a Messenger. */
export function readFromParcel(source: string | Parcel, connect?: Connect): Message {
  const parcel = typeof source === 'string' ? openParcel(source) : source;
  const { replyTo, data } = readReplyToAndData(parcel, connect);
  const msg = Message.obtain(null, parcel.what, parcel.arg1 ?? 0, parcel.arg2 ?? 0, parcel.obj);
  msg.when = parcel.when ?? 0;
  msg.sendingUid = parcel.sendingUid ?? -1;
  msg.replyTo = replyTo;
  msg.setData(data);
  return msg;
}
