import { Handler } from './handler.ts';
import type { Message } from './message.ts';

/** A Handler on a durable Looper. */
export interface Recipient {
  looper: string;
  handler: string;
}

/** Where a Messenger's messages go: a queue, and on a durable Looper's queue, the Handler. */
export interface Address {
  queueUrl: string;
  to?: Recipient;
}

export interface SendOptions {
  /** Messages of one group cannot crowd out those of others (SQS fair queues). It does not order them. */
  group?: string;
}

export interface Outgoing extends SendOptions {
  msg: Message;
}

/** Carries messages to another process. */
export interface Transport {
  readonly address: Address;
  send(messages: Outgoing[]): Promise<void>;
}

/**
 * A way to send to a Handler, and nothing more: no delay, removal or result. One for a queue or a durable Handler
 * works from any process, and can travel in `replyTo`.
 *
 * @example
 * const request = Message.obtain(null, QUOTE, { sku: 'A-17' });
 * request.replyTo = new Messenger(myHandler);
 * await pricing.send(request);
 */
export class Messenger {
  readonly #target: Handler | Transport;

  constructor(target: Handler | Transport) {
    if (!(target instanceof Handler) && !target?.address) throw new TypeError('A Messenger needs a Handler');
    const remote = target instanceof Handler ? target.getLooper().remoteMessenger(target) : undefined;
    this.#target = remote ? remote.#target : target;
  }

  /** Undefined for a Handler in this process's memory. */
  get address(): Address | undefined {
    return this.#target instanceof Handler ? undefined : this.#target.address;
  }

  /** @internal Undefined unless it leads to this process's memory. */
  get handler(): Handler | undefined {
    return this.#target instanceof Handler ? this.#target : undefined;
  }

  /** Resolves once the message is stored. */
  send(msg: Message, options?: SendOptions): Promise<void> {
    return this.sendAll([{ ...options, msg }]);
  }

  /** Sends in as few requests as fit. If it rejects, some of the messages may have been sent. */
  async sendAll(messages: Outgoing[]): Promise<void> {
    if (!(this.#target instanceof Handler)) return this.#target.send(messages);
    for (const { msg } of messages) {
      msg.sendingUid = process.getuid?.() ?? 0;
      await this.#target.sendMessage(msg);
    }
  }

  /** Whether both lead to the same Handler. */
  equals(other: unknown): boolean {
    if (!(other instanceof Messenger)) return false;
    const [a, b] = [this.address, other.address];
    if (!a || !b) return this.#target === other.#target;
    return a.queueUrl === b.queueUrl && a.to?.looper === b.to?.looper && a.to?.handler === b.to?.handler;
  }
}
