// biome-ignore-all lint/suspicious/noImportCycles: As on Android, a Looper hands each Message to its Handler, and a Handler belongs to a Looper. Only Message, Handler and BaseLooper are in this circle.
import { AsyncLocalStorage } from 'node:async_hooks';
import { describeError } from '../text.ts';
import { type Clock, systemClock } from './clock.ts';
import { IllegalStateError } from './errors.ts';
import type { Handler } from './handler.ts';
import type { Message, Runnable } from './message.ts';
import type { MessageQueue } from './message-queue.ts';
import type { Messenger } from './messenger.ts';

/** Where warnings go. `console` fits. */
export interface Logger {
  warn(message: string, fields?: Record<string, unknown>): void;
}

export interface LooperOptions {
  /** Defaults to the wall clock. */
  clock?: Clock;
  /** Functions that `post` also takes by name. A durable Looper can post no others. */
  tasks?: Record<string, Runnable>;
  /** Defaults to `console`. */
  logger?: Logger;
}

/** Selects a Handler's pending messages. What is left out, or null, matches anything. */
export interface Match {
  target: Handler;
  what?: number;
  callback?: Runnable;
  obj?: unknown;
  /** Compare `obj` by value. A durable queue always does. */
  byValue?: boolean;
}

/** The side of a Looper's queue that only Handlers use. `MessageQueue` is the side that is public. */
export interface PendingMessages {
  /** Resolves to false once the Looper has quit. */
  enqueue(msg: Message, when: number, atFront: boolean): Promise<boolean>;
  remove(match: Match): Promise<void>;
  has(match: Match): Promise<boolean>;
}

/** @internal The Looper of the running async context, which stands in for Android's thread. */
export const currentLooper = new AsyncLocalStorage<BaseLooper | null>();

/** What the in-memory and the durable Looper have in common. Code written against it runs on both. */
export abstract class BaseLooper {
  readonly clock: Clock;
  /** @internal */
  readonly tasks: ReadonlyMap<string, Runnable>;
  protected readonly logger: Logger;
  /** @internal Whether the idle handlers have run since the last dispatch. */
  protected idled = false;
  #printer: ((line: string) => void) | null = null;
  #slowDispatchMs = 0;
  #slowDeliveryMs = 0;

  constructor({ clock = systemClock, tasks = {}, logger = console }: LooperOptions = {}) {
    this.clock = clock;
    this.tasks = new Map(Object.entries(tasks));
    this.logger = logger;
  }

  /** @internal */
  static current(): BaseLooper {
    const looper = currentLooper.getStore();
    if (!looper) throw new IllegalStateError('There is no Looper here. Call Looper.prepare() first.');
    return looper;
  }

  abstract getQueue(): MessageQueue;

  /** @internal */
  abstract get pending(): PendingMessages;

  /** Dispatches every message that is due, then returns. */
  abstract runUntilIdle(): Promise<void>;

  /** Drops every pending message. The running one finishes, and later sends return false. */
  abstract quit(): Promise<void>;

  /** Like `quit`, but messages that are already due still run. */
  abstract quitSafely(): Promise<void>;

  /** Whether the caller runs in this Looper's async context. */
  isCurrentThread(): boolean {
    return currentLooper.getStore() === this;
  }

  /** The printer gets a line before and after each dispatch. Null turns it off. */
  setMessageLogging(printer: ((line: string) => void) | null): void {
    this.#printer = printer;
  }

  /** Warns of a dispatch that takes, or starts late by, at least this long. Zero turns a warning off. */
  setSlowLogThresholdMs(slowDispatchMs: number, slowDeliveryMs = 0): void {
    this.#slowDispatchMs = slowDispatchMs;
    this.#slowDeliveryMs = slowDeliveryMs;
  }

  /** @internal Called by each new Handler. */
  attach(_handler: Handler): void {}

  /** @internal A Messenger through which other processes can reach this Handler. Only a durable Looper has one. */
  remoteMessenger(_handler: Handler): Messenger | undefined {
    return undefined;
  }

  /** @internal */
  protected async dispatch(msg: Message): Promise<void> {
    this.idled = false;
    const target = msg.getTarget() as Handler;
    const printer = this.#printer;
    const timed = this.#slowDispatchMs > 0 || this.#slowDeliveryMs > 0;
    const label = printer || timed ? String(msg) : '';
    const start = timed ? this.clock.now() : 0;
    if (msg.when > 0) this.#warnIfSlow('delivery', start - msg.when, this.#slowDeliveryMs, label);
    printer?.(`>>>>> Dispatching ${label}`);
    await target.dispatchMessage(msg);
    if (timed) this.#warnIfSlow('dispatch', this.clock.now() - start, this.#slowDispatchMs, label);
    printer?.(`<<<<< Finished ${label}`);
    msg.release();
  }

  /** @internal */
  protected get idleHandlersAreDue(): boolean {
    return !this.idled && this.getQueue().hasIdleHandlers();
  }

  /** @internal */
  protected runIdleHandlers(): Promise<void> {
    this.idled = true;
    return this.getQueue().runIdleHandlers((error) =>
      this.logger.warn('An idle handler threw and was removed', { error: describeError(error) }),
    );
  }

  #warnIfSlow(phase: string, ms: number, thresholdMs: number, label: string): void {
    if (thresholdMs > 0 && ms >= thresholdMs) this.logger.warn(`Slow ${phase} took ${ms} ms`, { msg: label });
  }
}
