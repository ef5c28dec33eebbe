/** Names a Handler on a durable Looper. */
export interface Recipient {
  looper: string;
  handler: string;
}

/** Where a Messenger's messages go: a queue, and on a durable Looper's queue, the Handler. */
export interface Address {
  queueUrl: string;
  to?: Recipient;
}

/** What travels beside a message that is meant for a durable Looper. */
export interface Routing {
  to?: Recipient;
  task?: string;
  async?: boolean;
  unordered?: boolean;
}

/** A `Message`, as far as a Messenger needs to know it. */
export interface Sendable {
  what: number;
  arg1: number;
  arg2: number;
  obj: unknown;
  sendingUid: number | string;
  writeToParcel(): string;
  /** @internal */
  writeForQueue(routing: Routing): string;
}

/** A `Handler`, as far as a Messenger needs to know it. */
export interface LocalHandler {
  sendMessage(msg: Sendable): Promise<boolean>;
  /** @internal */
  getLooper(): { remoteMessenger(handler: LocalHandler): Messenger | undefined };
}

export interface SendOptions {
  /** Messages of one group cannot crowd out those of others (SQS fair queues). It does not order them. */
  group?: string;
}

export interface Outgoing extends SendOptions {
  msg: Sendable;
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
  readonly #target: LocalHandler | Transport;

  constructor(target: LocalHandler | Transport) {
    if (!isHandler(target) && !target?.address) throw new TypeError('A Messenger needs a Handler');
    const remote = isHandler(target) ? target.getLooper().remoteMessenger(target) : undefined;
    this.#target = remote ? remote.#target : target;
  }

  /** Undefined for a Handler in this process's memory. */
  get address(): Address | undefined {
    return isHandler(this.#target) ? undefined : this.#target.address;
  }

  /** @internal The Handler itself, if it is in this process's memory. */
  get handler(): LocalHandler | undefined {
    return isHandler(this.#target) ? this.#target : undefined;
  }

  /** Resolves once the message is stored. */
  send(msg: Sendable, options?: SendOptions): Promise<void> {
    return this.sendAll([{ ...options, msg }]);
  }

  /** Sends in as few requests as fit. If it rejects, some of the messages may have been sent. */
  async sendAll(messages: Outgoing[]): Promise<void> {
    if (!isHandler(this.#target)) return this.#target.send(messages);
    for (const { msg } of messages) {
      msg.sendingUid = process.getuid?.() ?? 0;
      await this.#target.sendMessage(msg);
    }
  }

  /** Whether both lead to the same Handler. */
  equals(other: unknown): boolean {
    if (!(other instanceof Messenger)) return false;
    const a = this.address;
    const b = other.address;
    if (!a || !b) return this.#target === other.#target;
    return a.queueUrl === b.queueUrl && a.to?.looper === b.to?.looper && a.to?.handler === b.to?.handler;
  }
}

function isHandler(target: LocalHandler | Transport): target is LocalHandler {
  return typeof (target as Partial<LocalHandler> | undefined)?.getLooper === 'function';
}
