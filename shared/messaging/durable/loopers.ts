import type { AwsOptions } from '../../aws/client.ts';
import { Table } from '../../aws/table.ts';
import { asObject, isObject, parseJson, recordOf } from '../../json.ts';
import { currentLooper, type LooperOptions } from '../base-looper.ts';
import { type Clock, systemClock } from '../clock.ts';
import { UndeliverableError } from '../errors.ts';
import type { Message } from '../message.ts';
import type { Routing } from '../messenger.ts';
import { poll } from '../sqs/poller.ts';
import { Queues } from '../sqs/queues.ts';
import { createReceiver, type Invocation, type QueueHandler } from '../sqs/receiver.ts';
import { type Backend, DurableLooper } from './looper.ts';
import { LOOPERS_VARIABLE, type LooperResources, SWEEP, WAKE } from './schema.ts';
import { keepSweeping } from './sweeper.ts';
import { type WakeUp, WakeUps } from './wake-ups.ts';

/** In a function that the `Loopers` construct knows, the table and the queues can be left out. */
export interface DurableLoopersOptions<T> extends LooperOptions, Partial<LooperResources> {
  /** Creates a Looper's Handlers. It runs in every process, each time that the Looper is opened or woken. */
  prepare(looper: DurableLooper): T;
  /** How long a crashed worker blocks its Looper. A living worker renews its lease. Defaults to 15. */
  leaseSeconds?: number;
  /** Tries per message before it is dead-lettered, 1 s, 2 s, 4 s and so on apart. Defaults to 8. */
  maxAttempts?: number;
  /** Called when a message has failed and will be tried again, with the number of its tries so far. */
  onRetry?(tries: number): void;
  aws?: { dynamodb?: AwsOptions; sqs?: AwsOptions };
}

const MAX_NAME_BYTES = 1000;
/** The time limit of one invocation under `loop`. After half of it, a busy Looper stops and sends itself a wake-up. */
const LOOP_TIMEOUT_SECONDS = 60;

/**
 * Any number of named Loopers on one table and queue. Each runs its messages one at a time and in order, except for
 * unordered ones. Different Loopers run in parallel.
 *
 * @example
 * const orders = new DurableLoopers({ prepare: (looper) => new Handler(looper, handleOrder) });
 * await orders.open('A-17').sendEmptyMessageDelayed(REMIND, 3 * 86_400_000);
 * export const handler = orders.lambdaHandler;
 */
export class DurableLoopers<T> {
  /** Runs the Loopers. Give it the queue as an event source, with `ReportBatchItemFailures` on. */
  readonly lambdaHandler: QueueHandler;
  readonly #backend: Backend & { clock: Clock };
  readonly #prepare: (looper: DurableLooper) => T;
  readonly #sqs: AwsOptions;

  constructor(options: DurableLoopersOptions<T>) {
    const { prepare, aws, tasks, logger, onRetry } = options;
    const { tableName, queueUrl, deadLetterQueueUrl } = resourcesOf(options);
    if (typeof prepare !== 'function') throw new TypeError('DurableLoopers needs a "prepare" function');
    const { clock = systemClock, leaseSeconds = 15, maxAttempts = 8 } = options;
    if (!(leaseSeconds >= 1)) throw new RangeError(`leaseSeconds must be at least 1, not ${leaseSeconds}`);
    if (!(Number.isInteger(maxAttempts) && maxAttempts >= 1)) {
      throw new RangeError(`maxAttempts must be a whole number from 1, not ${maxAttempts}`);
    }
    const queues = new Queues({ aws: aws?.sqs });
    const table = new Table(tableName, aws?.dynamodb ?? {});
    const wakeUps = new WakeUps(queues, queueUrl, clock);
    const settings = { queueUrl, deadLetterQueueUrl, leaseSeconds, maxAttempts, clock, tasks, logger, onRetry };
    this.#backend = { ...settings, table, queues, wakeUps };
    this.#prepare = prepare;
    this.#sqs = aws?.sqs ?? {};
    this.lambdaHandler = createReceiver({
      ...this.#backend,
      handleMessage: (msg, invocation, routing) => this.#receive(msg, invocation, routing),
    });
  }

  /** What `prepare` returns for the Looper of this name. It makes no request: a Looper exists once it is sent to. */
  open(name: string): T {
    if (!isName(name)) throw new TypeError(`A Looper's name must be text of 1 to ${MAX_NAME_BYTES} bytes`);
    return this.#open(name).prepared;
  }

  /**
   * Runs the Loopers in this process, as Lambda otherwise does, up to `concurrency` at once. Resolves after the
   * signal, once the running dispatches have ended.
   */
  async loop({ signal, concurrency = 10 }: { signal: AbortSignal; concurrency?: number }): Promise<void> {
    const { queues, queueUrl, logger = console } = this.#backend;
    const sweep = keepSweeping(queues.messenger({ queueUrl }), logger, signal);
    const limits = { batchSize: 1, concurrency, timeoutSeconds: LOOP_TIMEOUT_SECONDS };
    await Promise.all([
      sweep(),
      poll({ aws: this.#sqs, queueUrl, handler: this.lambdaHandler, ...limits, logger, signal }),
    ]);
  }

  #open(name: string): { looper: DurableLooper; prepared: T } {
    const looper = new DurableLooper(name, this.#backend);
    return { looper, prepared: currentLooper.run(looper, this.#prepare, looper) };
  }

  async #receive(msg: Message, invocation: Invocation, routing: Routing): Promise<void> {
    const { wakeUps, table, clock } = this.#backend;
    if (routing.to && isName(routing.to.looper)) {
      await this.#open(routing.to.looper).looper.receive(msg, routing);
    } else if (!routing.to && msg.what === SWEEP) {
      await wakeUps.sweep(table);
    } else if (!routing.to && msg.what === WAKE && isWakeUp(msg.obj)) {
      // SQS's clock may be ahead of this one.
      if (msg.obj.at > clock.now()) return wakeUps.send(msg.obj);
      // No dispatch starts in the second half of the invocation, so the last one has at least half of the time.
      await this.#open(msg.obj.looper).looper.wakeUntil(clock.now() + invocation.getRemainingTimeInMillis() / 2);
    } else {
      const problem = 'The message names no Looper. Send it through a Handler, or a Messenger for one.';
      // An unknown `what` may come from a later version whose deploy is under way, so that message is tried again.
      throw routing.to || msg.what === WAKE ? new UndeliverableError(problem) : new Error(problem);
    }
  }
}

function resourcesOf(options: Partial<LooperResources>): LooperResources {
  const deployed = asObject(parseJson(process.env[LOOPERS_VARIABLE] ?? ''));
  return recordOf(['tableName', 'queueUrl', 'deadLetterQueueUrl'], (name) => {
    const value = options[name] ?? deployed[name];
    if (typeof value === 'string' && value !== '') return value;
    throw new TypeError(`DurableLoopers needs a "${name}". Pass one, or give this function to the Loopers construct.`);
  });
}

function isName(name: unknown): name is string {
  return typeof name === 'string' && name !== '' && name.isWellFormed() && Buffer.byteLength(name) <= MAX_NAME_BYTES;
}

function isWakeUp(value: unknown): value is WakeUp {
  return isObject(value) && isName(value.looper) && typeof value.at === 'number';
}
