import {
  ChangeMessageVisibilityCommand,
  SendMessageBatchCommand,
  type SendMessageBatchRequestEntry,
  SendMessageCommand,
  type SQSClient,
} from '@aws-sdk/client-sqs';
import type { Bucket } from '../../aws/bucket.ts';
import type { AwsOptions } from '../../aws/client.ts';
import { fingerprint } from '../../json.ts';
import { type Address, Messenger, type Outgoing } from '../messenger.ts';
import type { Parcel } from '../parcel.ts';
import { fromBody, MAX_BYTES, toBody } from './bodies.ts';
import { createSqsClient } from './client.ts';

export const MAX_BATCH_MESSAGES = 10;
export const MAX_DELAY_SECONDS = 900;

export interface QueuesOptions {
  aws?: AwsOptions;
  /** Holds parcels that are too big for SQS. Without it they are refused. */
  bucket?: Bucket;
}

/** A message that SQS is to deliver after a delay. */
export interface Delayed extends Outgoing {
  delaySeconds?: number;
}

type Written = Omit<Delayed, 'msg'> & { parcel: string };
type Entry = Omit<SendMessageBatchRequestEntry, 'Id'> & { bytes: number };

/**
 * Messengers over SQS: each message is one SQS message, delivered at least once and in no particular order.
 *
 * @example
 * await new Queues().messenger({ queueUrl }).send(Message.obtain(null, RESIZE, { photo: 'a.jpg' }));
 */
export class Queues {
  readonly #client: SQSClient;
  readonly #bucket: Bucket | undefined;

  constructor({ aws = {}, bucket }: QueuesOptions = {}) {
    this.#client = createSqsClient(aws);
    this.#bucket = bucket;
  }

  readonly messenger = (address: Address): Messenger =>
    new Messenger({ address, send: (messages) => this.send(address, messages) });

  /** @internal Resolves only when SQS has confirmed every message. */
  async send({ queueUrl, to }: Address, messages: Delayed[]): Promise<void> {
    const parcels = messages.map(({ msg, ...options }) => ({ ...options, parcel: msg.writeForQueue({ to }) }));
    await this.sendParcels(queueUrl, parcels);
  }

  /** @internal Like `send`, for messages that are written already. */
  async sendParcels(queueUrl: string, parcels: Written[]): Promise<void> {
    const entries = await Promise.all(parcels.map((written) => this.#entry(written)));
    await Promise.all(pack(entries).map((batch) => this.#sendBatch(queueUrl, batch)));
  }

  /** @internal Opens a received parcel. */
  open(body: string): Promise<Parcel> {
    return fromBody(body, this.#bucket);
  }

  /**
   * @internal Sends a body to a dead-letter queue. The body is unchanged, so that moving it back to its queue tries it
   * again.
   */
  async deadLetter(queueUrl: string, body: string, reason: string): Promise<void> {
    const MessageAttributes = { reason: { DataType: 'String', StringValue: reason || 'unknown' } };
    await this.#client.send(new SendMessageCommand({ QueueUrl: queueUrl, MessageBody: body, MessageAttributes }));
  }

  /** @internal */
  async retryIn(queueUrl: string, receiptHandle: string, seconds: number): Promise<void> {
    const input = { QueueUrl: queueUrl, ReceiptHandle: receiptHandle, VisibilityTimeout: seconds };
    await this.#client.send(new ChangeMessageVisibilityCommand(input));
  }

  async #entry({ parcel, group, delaySeconds }: Written): Promise<Entry> {
    const MessageGroupId = group === undefined || /^[!-~]{1,128}$/.test(group) ? group : fingerprint(group);
    const MessageBody = await toBody(parcel, this.#bucket);
    return { MessageBody, MessageGroupId, DelaySeconds: delaySeconds, bytes: Buffer.byteLength(MessageBody) };
  }

  async #sendBatch(queueUrl: string, batch: Entry[]): Promise<void> {
    const Entries = batch.map(({ bytes: _, ...entry }, at) => ({ ...entry, Id: String(at) }));
    const reply = await this.#client.send(new SendMessageBatchCommand({ QueueUrl: queueUrl, Entries }));
    const missing = Entries.length - (reply.Successful?.length ?? 0);
    if (missing > 0)
      throw new Error(`SQS refused ${missing} of ${Entries.length} messages: ${reply.Failed?.[0]?.Code}`);
  }
}

function pack(entries: Entry[]): Entry[][] {
  const batches: Entry[][] = [];
  let room = 0;
  for (const entry of entries) {
    if (entry.bytes > room || batches.at(-1)?.length === MAX_BATCH_MESSAGES) {
      batches.push([]);
      room = MAX_BYTES;
    }
    batches.at(-1)?.push(entry);
    room -= entry.bytes;
  }
  return batches;
}
