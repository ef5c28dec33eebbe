import type { Table } from '../../aws/table.ts';
import type { Clock } from '../clock.ts';
import { Message } from '../message.ts';
import { type Delayed, MAX_DELAY_SECONDS, type Queues } from '../sqs/queues.ts';
import { entriesToSweep } from './entries.ts';
import { SWEEP_INTERVAL_SECONDS, WAKE } from './schema.ts';

/** Asks a worker to look at a Looper, not before `at`. */
export interface WakeUp {
  looper: string;
  at: number;
}

/** A message this late has lost its wake-up. */
const OVERDUE_MS = 20_000;
const SWEEP_AHEAD_MS = 2.5 * SWEEP_INTERVAL_SECONDS * 1000;
const SWEEP_CHUNK = 200;

/**
 * Every message gets a wake-up, delayed by SQS. The sweep sends the ones that SQS cannot delay for long enough, and
 * replaces lost ones, so no wake-up ever has to be passed along a chain.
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

  /** When the sweep should start to look after a message that is due at `when`. */
  sweepAt(when: number): number {
    return this.#isNear(when) ? Math.max(when, this.#clock.now()) + OVERDUE_MS : when - SWEEP_AHEAD_MS;
  }

  async send(...wakeUps: WakeUp[]): Promise<void> {
    const messages = wakeUps.filter(({ at }) => this.#isNear(at)).map((wakeUp) => this.#message(wakeUp));
    await this.#queues.send({ queueUrl: this.#queueUrl }, messages);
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

  #isNear(time: number): boolean {
    return time - this.#clock.now() <= MAX_DELAY_SECONDS * 1000;
  }

  #message(wakeUp: WakeUp): Delayed {
    const delaySeconds = Math.max(Math.ceil((wakeUp.at - this.#clock.now()) / 1000), 0);
    return { msg: Message.obtain(null, WAKE, wakeUp), group: wakeUp.looper, delaySeconds };
  }
}
