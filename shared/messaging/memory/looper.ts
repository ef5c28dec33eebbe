import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { BaseLooper, currentLooper, type LooperOptions, type PendingMessages } from '../base-looper.ts';
import { IllegalStateError } from '../errors.ts';
import type { MessageQueue } from '../message-queue.ts';
import { MemoryQueue } from './queue.ts';

/**
 * After this many dispatches the event loop gets a turn, so that a Handler that keeps sending itself messages cannot
 * starve timers and I/O.
 */
const DISPATCHES_PER_TURN = 1000;

/** The run of dispatches that the calling code is part of. */
const currentRun = new AsyncLocalStorage<object>();
let mainLooper: Looper | null = null;

/**
 * Runs its Handlers' messages one at a time, in this process's memory.
 *
 * @example
 * const looper = Looper.prepare();
 * await new Handler().postDelayed(() => looper.quit(), 1000);
 * await Looper.loop();
 */
export class Looper extends BaseLooper {
  readonly #queue: MemoryQueue;
  #run: { finished?: Promise<void> } | undefined;
  #looping = false;
  /** Set when, after a quit, nothing more is due. What a barrier still holds then never runs. */
  #ended = false;
  #wake: (() => void) | undefined;

  constructor(options?: LooperOptions) {
    super(options);
    this.#queue = new MemoryQueue(this.clock, () => this.#wake?.());
  }

  /** Makes a Looper for the rest of the running async context, which stands for Android's thread. */
  static prepare(options?: LooperOptions): Looper {
    if (currentLooper.getStore()) {
      throw new IllegalStateError('There is a Looper here already. Prepare another inside Looper.inNewThread().');
    }
    const looper = new Looper(options);
    currentLooper.enterWith(looper);
    return looper;
  }

  /** Like `prepare`, for the process's one main Looper, which cannot quit. */
  static prepareMainLooper(options?: LooperOptions): Looper {
    if (mainLooper) throw new IllegalStateError('The main Looper has already been prepared');
    mainLooper = Looper.prepare(options);
    return mainLooper;
  }

  static getMainLooper(): Looper | null {
    return mainLooper;
  }

  /** Calls `body` in an async context that has no Looper, and whose own Looper the caller will not see. */
  static inNewThread<T>(body: () => T): T {
    return currentLooper.run(null, body);
  }

  /** The Looper that was prepared in this async context, or that is dispatching in it. It may be a durable one. */
  static myLooper(): BaseLooper | null {
    return currentLooper.getStore() ?? null;
  }

  static myQueue(): MessageQueue {
    return BaseLooper.current().getQueue();
  }

  /** Runs this async context's Looper. */
  static async loop(): Promise<void> {
    const looper = BaseLooper.current();
    if (!(looper instanceof Looper)) throw new IllegalStateError('A durable Looper is run by its DurableLoopers');
    return looper.loop();
  }

  getQueue(): MessageQueue {
    return this.#queue;
  }

  /** @internal */
  get pending(): PendingMessages {
    return this.#queue;
  }

  /** Dispatches messages as they fall due, until a quit. A handler's error ends it, and it can then be called again. */
  async loop(): Promise<void> {
    if (this.#looping) throw new IllegalStateError('This Looper is looping already');
    this.#looping = true;
    try {
      for (await this.runUntilIdle(); !this.#ended; await this.runUntilIdle()) await this.#untilWoken();
    } finally {
      this.#looping = false;
    }
  }

  /** Called from one of this Looper's own handlers, it returns at once: nothing else can run until that one ends. */
  async runUntilIdle(): Promise<void> {
    if (this.#run && currentRun.getStore() === this.#run) return;
    if (!this.#run) {
      const run: { finished?: Promise<void> } = {};
      this.#run = run;
      run.finished = currentLooper.run(this, () => currentRun.run(run, () => this.#drain()));
    }
    return this.#run?.finished;
  }

  async quit(): Promise<void> {
    this.#quit(Number.NEGATIVE_INFINITY);
  }

  async quitSafely(): Promise<void> {
    this.#quit(this.clock.now());
  }

  #quit(lastTime: number): void {
    if (this === mainLooper) throw new IllegalStateError('The main Looper cannot quit');
    this.#queue.quit(lastTime);
  }

  async #drain(): Promise<void> {
    try {
      // Lets the caller's own synchronous code finish before the first dispatch.
      await undefined;
      for (let dispatches = 1; !this.#ended; dispatches++) {
        const msg = this.#queue.takeIfDue();
        if (msg) await this.dispatch(msg);
        else if (this.#queue.quitting) this.#ended = true;
        else if (this.idleHandlersAreDue && this.#queue.idle) await this.runIdleHandlers();
        else return;
        if (dispatches % DISPATCHES_PER_TURN === 0) await nextTurn();
      }
    } finally {
      this.#run = undefined;
    }
  }

  /**
   * Waits until the queue changes or its next message is due. It resumes in a later turn of the event loop, so that a
   * sender can still remove what it has just sent.
   */
  async #untilWoken(): Promise<void> {
    const time = this.#queue.quitting ? 0 : this.#queue.nextTime;
    let cancelAlarm: (() => void) | undefined;
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      if (Number.isFinite(time)) cancelAlarm = this.clock.setAlarm(time, resolve);
    });
    this.#wake = undefined;
    cancelAlarm?.();
    await nextTurn();
  }
}
