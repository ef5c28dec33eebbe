import {
  ChangeMessageVisibilityBatchCommand,
  DeleteMessageCommand,
  GetQueueAttributesCommand,
  ReceiveMessageCommand,
  SendMessageCommand,
  type SQSClient,
  type Message as SqsMessage,
} from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import type { AwsOptions } from '../../aws/client.ts';
import { chunksOf } from '../../chunks.ts';
import { createSqsClient } from './client.ts';
import { MAX_BATCH_MESSAGES } from './queues.ts';

export interface DeadLetter {
  id: string;
  sentAt: number;
  reason: string;
  bytes: number;
}

const MOVE_SECONDS = 60;
const PEEK_SECONDS = 30;
/** This is not 0, because at 0 the embedded emulator loses a message that it keeps on disk. */
const PUT_BACK_SECONDS = 1;
/**
 * SQS returns only a sample of the messages on each read, so the queue counts as read after this many reads with
 * nothing new.
 */
const FRUITLESS_READS = 3;

/** Lists and redrives a queue's dead letters: the messages that were set aside because they could not be handled. */
export class DeadLetters {
  readonly #client: SQSClient;
  readonly #urls: { queueUrl: string; deadLetterQueueUrl: string };

  constructor(urls: { queueUrl: string; deadLetterQueueUrl: string }, aws: AwsOptions) {
    this.#client = createSqsClient(aws);
    this.#urls = urls;
  }

  /** The numbers of messages, as SQS estimates them. */
  async depths(): Promise<{ waiting: number; running: number; deadLetters: number }> {
    const [live, dead] = await Promise.all([
      this.#count(this.#urls.queueUrl),
      this.#count(this.#urls.deadLetterQueueUrl),
    ]);
    return { waiting: live.visible, running: live.hidden, deadLetters: dead.visible + dead.hidden };
  }

  /**
   * Lists dead letters without removing them. They are hidden during the read, since SQS would otherwise return the
   * same ones again and again. A body is never shown, since it can hold what people wrote.
   */
  async peek(most: number): Promise<DeadLetter[]> {
    const letters = await this.#receive(most, PEEK_SECONDS);
    await this.#putBack(letters);
    return letters.map(({ MessageId: id = '', Attributes, MessageAttributes, Body = '' }) => ({
      id,
      sentAt: Number(Attributes?.SentTimestamp),
      reason:
        MessageAttributes?.reason?.StringValue ??
        `It kept failing. The log has the errors, under messageId ${id}, unless its function crashed or timed out.`,
      bytes: Buffer.byteLength(Body),
    }));
  }

  /**
   * Moves dead letters back to their queue, and returns how many. All are received before any is sent, so one that
   * fails again at once is not moved twice.
   */
  async redrive(most: number): Promise<number> {
    const { queueUrl, deadLetterQueueUrl } = this.#urls;
    const move = async ({ Body, ReceiptHandle }: SqsMessage): Promise<void> => {
      await this.#client.send(new SendMessageCommand({ QueueUrl: queueUrl, MessageBody: Body }));
      await this.#client.send(new DeleteMessageCommand({ QueueUrl: deadLetterQueueUrl, ReceiptHandle }));
    };
    return (await pMap(await this.#receive(most, MOVE_SECONDS), move, { concurrency: 10 })).length;
  }

  /** Makes the messages visible again. One for which SQS refuses that reappears when its visibility timeout ends. */
  async #putBack(letters: SqsMessage[]): Promise<void> {
    const entries = letters.map(({ ReceiptHandle }, at) => ({
      Id: String(at),
      ReceiptHandle,
      VisibilityTimeout: PUT_BACK_SECONDS,
    }));
    for (const Entries of chunksOf(entries, MAX_BATCH_MESSAGES)) {
      const input = { QueueUrl: this.#urls.deadLetterQueueUrl, Entries };
      await this.#client.send(new ChangeMessageVisibilityBatchCommand(input));
    }
  }

  async #receive(most: number, VisibilityTimeout: number): Promise<SqsMessage[]> {
    const { visible, hidden } = await this.#count(this.#urls.deadLetterQueueUrl);
    const wanted = Math.min(most, visible + hidden);
    const received = new Map<unknown, SqsMessage>();
    for (let fruitless = 0; received.size < wanted && fruitless < FRUITLESS_READS; ) {
      const before = received.size;
      const command = new ReceiveMessageCommand({
        QueueUrl: this.#urls.deadLetterQueueUrl,
        MaxNumberOfMessages: Math.min(MAX_BATCH_MESSAGES, most - received.size),
        WaitTimeSeconds: 1,
        VisibilityTimeout,
        MessageAttributeNames: ['reason'],
        MessageSystemAttributeNames: ['SentTimestamp'],
      });
      for (const message of (await this.#client.send(command)).Messages ?? []) received.set(message.MessageId, message);
      fruitless = received.size > before ? 0 : fruitless + 1;
    }
    return [...received.values()];
  }

  async #count(QueueUrl: string): Promise<{ visible: number; hidden: number }> {
    const AttributeNames = ['ApproximateNumberOfMessages', 'ApproximateNumberOfMessagesNotVisible'] as const;
    const { Attributes } = await this.#client.send(
      new GetQueueAttributesCommand({ QueueUrl, AttributeNames: [...AttributeNames] }),
    );
    return {
      visible: Number(Attributes?.[AttributeNames[0]] ?? 0),
      hidden: Number(Attributes?.[AttributeNames[1]] ?? 0),
    };
  }
}
