import type { AwsOptions } from '../../aws/client.ts';
import { Table } from '../../aws/table.ts';
import { isObject } from '../../json.ts';
import { currentLooper, type LooperOptions } from '../base-looper.ts';
import { type Clock, systemClock } from '../clock.ts';
import { UndeliverableError } from '../errors.ts';
import type { Message } from '../message.ts';
import type { Routing } from '../parcel.ts';
import { Queues } from '../sqs/queues.ts';
import { createReceiver, type Invocation, type QueueHandler } from '../sqs/receiver.ts';
import { type Backend, DurableLooper } from './looper.ts';
import { SWEEP, WAKE } from './schema.ts';
import { type WakeUp, WakeUps } from './wake-ups.ts';

export interface DurableLoopersOptions<T> extends LooperOptions {
  /** Creates a Looper's Handlers. It runs in every process, each time that the Looper is opened or woken. */
  prepare(looper: DurableLooper): T;
  tableName: string;
  queueUrl: string;
  deadLetterQueueUrl: string;
  /** How long a crashed worker blocks its Looper. A living worker renews its lease. Defaults to 15. */
  leaseSeconds?: number;
  /** Tries per message before it is dead-lettered, 1 s, 2 s, 4 s and so on apart. Defaults to 8. */
  maxAttempts?: number;
  aws?: { dynamodb?: AwsOptions; sqs?: AwsOptions };
}

const MAX_NAME_BYTES = 1000;

/**
 * Any number of named Loopers on one table and queue. Each runs its messages one at a time and in order; different
 * ones run in parallel.
 *
 * @example
 * const orders = new DurableLoopers({ ...resources, prepare: (looper) => new Handler(looper, handleOrder) });
 * await orders.open('A-17').sendEmptyMessageDelayed(REMIND, 3 * 86_400_000);
 * export const handler = orders.lambdaHandler;
 */
export class DurableLoopers<T> {
  /** Runs the Loopers. Give it the queue as an event source, with `ReportBatchItemFailures` on. */
  readonly lambdaHandler: QueueHandler;
  readonly #backend: Backend & { clock: Clock };
  readonly #prepare: (looper: DurableLooper) => T;

  constructor(options: DurableLoopersOptions<T>) {
    const { prepare, tableName, queueUrl, deadLetterQueueUrl, aws, tasks, logger } = options;
    const { clock = systemClock, leaseSeconds = 15, maxAttempts = 8 } = options;
    if (!(leaseSeconds >= 1)) throw new RangeError(`leaseSeconds must be at least 1, not ${leaseSeconds}`);
    if (!(Number.isInteger(maxAttempts) && maxAttempts >= 1)) {
      throw new RangeError(`maxAttempts must be a whole number from 1, not ${maxAttempts}`);
    }
    const queues = new Queues({ aws: aws?.sqs });
    const table = new Table(tableName, aws?.dynamodb ?? {});
    const wakeUps = new WakeUps(queues, queueUrl, clock);
    const settings = { queueUrl, deadLetterQueueUrl, leaseSeconds, maxAttempts, clock, tasks, logger };
    this.#backend = { ...settings, table, queues, wakeUps };
    this.#prepare = prepare;
    this.lambdaHandler = createReceiver({ ...this.#backend, handleMessage: (...args) => this.#receive(...args) });
  }

  /** What `prepare` returns for the Looper of this name. It makes no request: a Looper exists once it is sent to. */
  open(name: string): T {
    if (!isName(name)) throw new TypeError(`A Looper's name must be text of 1 to ${MAX_NAME_BYTES} bytes`);
    return this.#open(name).prepared;
  }

  #open(name: string): { looper: DurableLooper; prepared: T } {
    const looper = new DurableLooper(name, this.#backend);
    return { looper, prepared: currentLooper.run(looper, this.#prepare, looper) };
  }

  async #receive(msg: Message, invocation: Invocation, routing: Routing): Promise<void> {
    const { wakeUps, table, clock } = this.#backend;
    if (routing.to && isName(routing.to.looper)) {
      await this.#open(routing.to.looper).looper.route(msg, routing).sendMessage(msg);
    } else if (!routing.to && msg.what === SWEEP) {
      await wakeUps.sweep(table);
    } else if (!routing.to && msg.what === WAKE && isWakeUp(msg.obj)) {
      // SQS's clock may be ahead of this one.
      if (msg.obj.at > clock.now()) return wakeUps.send(msg.obj);
      // The last dispatch to start has half of the invocation's time.
      await this.#open(msg.obj.looper).looper.runUntil(clock.now() + invocation.getRemainingTimeInMillis() / 2);
    } else {
      throw new UndeliverableError('The message names no Looper. Send it through a Handler, or a Messenger for one.');
    }
  }
}

function isName(name: unknown): name is string {
  return typeof name === 'string' && name !== '' && name.isWellFormed() && Buffer.byteLength(name) <= MAX_NAME_BYTES;
}

function isWakeUp(value: unknown): value is WakeUp {
  return isObject(value) && isName(value.looper) && typeof value.at === 'number';
}
