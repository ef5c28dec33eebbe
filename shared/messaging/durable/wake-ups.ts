import type { Table } from '../../aws/table.ts';
import type { Clock } from '../clock.ts';
import { Message } from '../message.ts';
import { type Delayed, MAX_DELAY_SECONDS, type Queues } from '../sqs/queues.ts';
import { entriesToSweep } from './entries.ts';
import { SWEEP_INTERVAL_SECONDS, WAKE } from './schema.ts';

/**
 * A wake-up is an SQS message that asks a worker to run a Looper, not before `at`. The Looper's ordered messages stay
 * in DynamoDB.
 */
export interface WakeUp {
  looper: string;
  at: number;
}

/** If a message is this long overdue, its wake-up is taken to be lost. */
const OVERDUE_MS = 20_000;
const SWEEP_AHEAD_MS = 2.5 * SWEEP_INTERVAL_SECONDS * 1000;
const SWEEP_CHUNK = 200;

/**
 * Sends a wake-up for every stored message, delayed by SQS until the message is due. The sweep is a query each minute
 * for messages that still need one: those that were too far off for SQS's delay, and those whose wake-up was lost. So
 * no wake-up ever has to be passed along a chain of delays.
 */
export class WakeUps {
  readonly #queues: Queues;
  readonly #queueUrl: string;
  readonly #clock: Clock;

  constructor(queues: Queues, queueUrl: string, clock: Clock) {
    this.#queues = queues;
    this.#queueUrl = queueUrl;
    this.#clock = clock;
  }

  /** From when the sweep should send wake-ups for a message that is due at `when`. */
  sweepAt(when: number): number {
    return this.isNear(when) ? Math.max(when, this.#clock.now()) + OVERDUE_MS : when - SWEEP_AHEAD_MS;
  }

  async send(...wakeUps: WakeUp[]): Promise<void> {
    const messages = wakeUps.filter(({ at }) => this.isNear(at)).map((wakeUp) => this.#message(wakeUp));
    await this.#queues.send({ queueUrl: this.#queueUrl }, messages);
  }

  /** Sends an unordered message's parcel in place of a wake-up, so that SQS alone holds it until `at`. */
  sendParcel(parcel: string, { looper, at }: WakeUp): Promise<void> {
    return this.#queues.sendParcels(this.#queueUrl, [{ parcel, group: looper, delaySeconds: this.#secondsUntil(at) }]);
  }

  async sweep(table: Table): Promise<void> {
    const now = this.#clock.now();
    const seen = new Set<string>();
    const wakeUps: WakeUp[] = [];
    for await (const { looper, when } of entriesToSweep(table, now)) {
      const at = when <= now ? 0 : Math.ceil(when / 1000) * 1000;
      if (seen.has(`${at} ${looper}`)) continue;
      seen.add(`${at} ${looper}`);
      if (wakeUps.push({ looper, at }) === SWEEP_CHUNK) await this.send(...wakeUps.splice(0));
    }
    await this.send(...wakeUps);
  }

  /** Whether SQS can delay a message until this time. */
  isNear(time: number): boolean {
    return time - this.#clock.now() <= MAX_DELAY_SECONDS * 1000;
  }

  #message(wakeUp: WakeUp): Delayed {
    const delaySeconds = this.#secondsUntil(wakeUp.at);
    return { msg: Message.obtain(null, WAKE, wakeUp), group: wakeUp.looper, delaySeconds };
  }

  #secondsUntil(time: number): number {
    return Math.max(Math.ceil((time - this.#clock.now()) / 1000), 0);
  }
}
