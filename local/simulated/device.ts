import { EventEmitter } from 'node:events';
import type { Registration } from '../../shared/push/channel.ts';
import type { ServiceReply } from './service.ts';

/** A push as a device shows it. */
export interface ReceivedPush {
  batchId: string;
  topic: string;
  count: number;
  title: string;
  body: string;
  /** A later push with the same tag replaces this one on screen. */
  tag?: string;
  ttlSeconds: number;
  receivedAt: number;
}

/** A phone or browser behind a simulated push service. It emits `push` for each that it gets. */
export class SimulatedDevice extends EventEmitter<{ push: [ReceivedPush] }> {
  readonly registration: Registration;
  /** Well-formed sends so far, refused ones included. */
  attempts = 0;
  readonly #refusals: ServiceReply[] = [];

  constructor(registration: Registration) {
    super();
    this.registration = registration;
  }

  /** Has the service answer the next sends with these replies, one each. */
  refuseNext(...replies: ServiceReply[]): void {
    this.#refusals.push(...replies);
  }

  /** @internal Takes a push, unless a refusal is waiting. */
  receive(push: ReceivedPush, accepted: ServiceReply): ServiceReply {
    this.attempts++;
    const refusal = this.#refusals.shift();
    if (!refusal) this.emit('push', push);
    return refusal ?? accepted;
  }
}
