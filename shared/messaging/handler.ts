// biome-ignore-all lint/suspicious/noImportCycles: As on Android, a Handler makes Messages and belongs to a Looper, and both of those call it back. Only Message, Handler and BaseLooper are in this circle.
import { BaseLooper } from './base-looper.ts';
import { IllegalStateError } from './errors.ts';
import { Message, type Runnable } from './message.ts';

/** Sees each message before `handleMessage`. Returning `true` ends the dispatch. */
export type HandlerCallback = (msg: Message) => unknown;

/** A function, or the name under which the Looper's `tasks` hold it. */
export type Task = Runnable | string;

export interface HandlerOptions {
  /** Tells the Handlers of a durable Looper apart, across processes and deploys. Defaults to `default`. */
  name?: string;
}

/**
 * Sends messages to a Looper and handles them when their time comes, one at a time. Calls that touch the queue return
 * promises, so that the same code runs in memory and on AWS.
 *
 * @example
 * const handler = new Handler(looper, async (msg) => {
 *   if (msg.what === REMIND) await remind(msg.obj);
 * });
 * await handler.sendMessageDelayed(handler.obtainMessage(REMIND, 'A-17'), 86_400_000);
 * await handler.removeMessages(REMIND, 'A-17');
 */
export class Handler {
  readonly name: string;
  readonly #looper: BaseLooper;
  readonly #callback: HandlerCallback | null;
  #asynchronous = false;

  /** Without a Looper, takes the one of the running async context. */
  constructor(
    looper?: BaseLooper | null,
    callback?: HandlerCallback | null,
    { name = 'default' }: HandlerOptions = {},
  ) {
    const home = looper ?? BaseLooper.current();
    if (!(home instanceof BaseLooper)) throw new TypeError("A Handler's first argument must be a Looper");
    this.name = name;
    this.#looper = home;
    this.#callback = callback ?? null;
    home.attach(this);
  }

  /** A Handler whose messages all pass sync barriers. */
  static createAsync(looper: BaseLooper, callback?: HandlerCallback | null, options?: HandlerOptions): Handler {
    const handler = new Handler(looper, callback, options);
    handler.#asynchronous = true;
    return handler;
  }

  getLooper(): BaseLooper {
    return this.#looper;
  }

  /** Subclasses override this to receive messages. */
  handleMessage(_msg: Message): void | Promise<void> {}

  /** Runs the message's own callback alone; otherwise the Handler's callback, then `handleMessage`. */
  async dispatchMessage(msg: Message): Promise<void> {
    const task = msg.callback;
    if (task) await task();
    else if ((await this.#callback?.(msg)) !== true) await this.handleMessage(msg);
  }

  obtainMessage(what?: number, obj?: unknown): Message;
  obtainMessage(what: number, arg1: number, arg2: number, obj?: unknown): Message;
  obtainMessage(what = 0, ...rest: unknown[]): Message {
    return Message.obtain(this, what, ...(rest as [number, number, unknown]));
  }

  /** Each send resolves to false if the Looper has quit. */
  sendMessage(msg: Message): Promise<boolean> {
    return this.sendMessageDelayed(msg, 0);
  }

  sendMessageDelayed(msg: Message, delayMs: number): Promise<boolean> {
    return this.sendMessageAtTime(msg, this.#looper.clock.now() + Math.max(delayMs, 0));
  }

  /** Every send but the front-of-queue ones passes through here. `time` is on the Looper's clock. */
  sendMessageAtTime(msg: Message, time: number): Promise<boolean> {
    // On Android, a time of 0 means the front of the queue, since the clock is never at 0. A ManualClock can be at 0,
    // so here that time has this meaning only once it is in the past.
    return this.#enqueue(msg, time, time <= 0 && time < this.#looper.clock.now());
  }

  /** Several of these run last in, first out. */
  sendMessageAtFrontOfQueue(msg: Message): Promise<boolean> {
    return this.#enqueue(msg, 0, true);
  }

  sendEmptyMessage(what: number): Promise<boolean> {
    return this.sendEmptyMessageDelayed(what, 0);
  }

  sendEmptyMessageDelayed(what: number, delayMs: number): Promise<boolean> {
    return this.sendMessageDelayed(this.obtainMessage(what), delayMs);
  }

  sendEmptyMessageAtTime(what: number, time: number): Promise<boolean> {
    return this.sendMessageAtTime(this.obtainMessage(what), time);
  }

  async post(task: Task): Promise<boolean> {
    return this.sendMessageDelayed(this.#wrap(task), 0);
  }

  postDelayed(task: Task, delayMs: number): Promise<boolean>;
  postDelayed(task: Task, token: unknown, delayMs: number): Promise<boolean>;
  async postDelayed(task: Task, ...rest: unknown[]): Promise<boolean> {
    return this.sendMessageDelayed(this.#wrap(task, rest.at(-2)), rest.at(-1) as number);
  }

  postAtTime(task: Task, time: number): Promise<boolean>;
  postAtTime(task: Task, token: unknown, time: number): Promise<boolean>;
  async postAtTime(task: Task, ...rest: unknown[]): Promise<boolean> {
    return this.sendMessageAtTime(this.#wrap(task, rest.at(-2)), rest.at(-1) as number);
  }

  async postAtFrontOfQueue(task: Task): Promise<boolean> {
    return this.sendMessageAtFrontOfQueue(this.#wrap(task));
  }

  /** Posted tasks have a `what` of 0, so `removeMessages(0)` removes them too. */
  async removeMessages(what: number, obj?: unknown): Promise<void> {
    await this.#looper.pending.remove({ target: this, what: checkedWhat(what), obj });
  }

  async removeEqualMessages(what: number, obj?: unknown): Promise<void> {
    await this.#looper.pending.remove({ target: this, what: checkedWhat(what), obj, byValue: true });
  }

  async removeCallbacks(task: Task | null, token?: unknown): Promise<void> {
    if (task) await this.#looper.pending.remove({ target: this, callback: this.#resolve(task), obj: token });
  }

  /** With a null token, removes everything that this Handler has pending. */
  removeCallbacksAndMessages(token: unknown): Promise<void> {
    return this.#looper.pending.remove({ target: this, obj: token });
  }

  removeCallbacksAndEqualMessages(token: unknown): Promise<void> {
    return this.#looper.pending.remove({ target: this, obj: token, byValue: true });
  }

  async hasMessages(what: number, obj?: unknown): Promise<boolean> {
    return this.#looper.pending.has({ target: this, what: checkedWhat(what), obj });
  }

  async hasEqualMessages(what: number, obj?: unknown): Promise<boolean> {
    return this.#looper.pending.has({ target: this, what: checkedWhat(what), obj, byValue: true });
  }

  async hasCallbacks(task: Task): Promise<boolean> {
    return this.#looper.pending.has({ target: this, callback: this.#resolve(task) });
  }

  toString(): string {
    return `${this.constructor.name}(${this.name})`;
  }

  #enqueue(msg: Message, time: number, atFront: boolean): Promise<boolean> {
    if (typeof time !== 'number' || !Number.isSafeInteger(Math.ceil(time))) {
      return Promise.reject(new RangeError(`A delay or time must be a finite number of milliseconds, not ${time}`));
    }
    msg.setTarget(this);
    if (this.#asynchronous) msg.setAsynchronous(true);
    if (msg.inUse) {
      return Promise.reject(new IllegalStateError(`${msg} is already in use. Obtain a new message for each send.`));
    }
    return this.#looper.pending.enqueue(msg, Math.max(Math.ceil(time), 0), atFront);
  }

  #wrap(task: Task, token: unknown = null): Message {
    const msg = Message.obtain(this, this.#resolve(task));
    msg.obj = token;
    return msg;
  }

  #resolve(task: Task): Runnable {
    if (typeof task === 'function') return task;
    const runnable = this.#looper.tasks.get(task);
    if (!runnable) throw new TypeError(`No task is named ${JSON.stringify(task)}. Add it to the Looper's "tasks".`);
    return runnable;
  }
}

/** Refuses a `what` that is no number. A misspelt constant is undefined, which would otherwise match every message. */
function checkedWhat(what: number): number {
  if (typeof what !== 'number') throw new TypeError(`"what" must be a number, not ${typeof what}`);
  return what;
}
