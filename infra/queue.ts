import { Duration, type RemovalPolicy } from 'aws-cdk-lib';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import {
  type EventSource,
  MAX_RECEIVES,
  QUEUE_RETENTION_DAYS,
  type QueueUrls,
  VISIBILITY_PER_TIMEOUT,
} from '../shared/wiring.ts';

export function allow(grantee: IFunction, actions: string[], resources: string[]): void {
  grantee.addToRolePolicy(new PolicyStatement({ actions, resources }));
}

export interface MessageQueueProps {
  consumerTimeoutSeconds: number;
  /** The consumer's batching window, during which a message is hidden too. */
  windowSeconds?: number;
  maxReceives?: number;
  removalPolicy: RemovalPolicy;
}

/** A standard queue for a Messenger, with its dead-letter queue. */
export class MessageQueue extends Construct {
  readonly queue: Queue;
  readonly deadLetterQueue: Queue;

  constructor(scope: Construct, id: string, props: MessageQueueProps) {
    super(scope, id);
    const { consumerTimeoutSeconds, windowSeconds = 0, maxReceives = MAX_RECEIVES } = props;
    const common = {
      encryption: QueueEncryption.SQS_MANAGED,
      enforceSSL: true,
      retentionPeriod: Duration.days(QUEUE_RETENTION_DAYS),
      removalPolicy: props.removalPolicy,
    };
    this.deadLetterQueue = new Queue(this, 'DeadLetters', common);
    this.queue = new Queue(this, 'Queue', {
      ...common,
      visibilityTimeout: Duration.seconds(VISIBILITY_PER_TIMEOUT * consumerTimeoutSeconds + windowSeconds),
      deadLetterQueue: { queue: this.deadLetterQueue, maxReceiveCount: maxReceives },
    });
  }

  get urls(): QueueUrls {
    return { queueUrl: this.queue.queueUrl, deadLetterQueueUrl: this.deadLetterQueue.queueUrl };
  }

  grantSend(sender: IFunction): void {
    allow(sender, ['sqs:SendMessage'], [this.queue.queueArn]);
  }

  grantRedrive(operator: IFunction): void {
    allow(operator, ['sqs:GetQueueAttributes', 'sqs:SendMessage'], [this.queue.queueArn]);
    allow(
      operator,
      ['sqs:GetQueueAttributes', 'sqs:ReceiveMessage', 'sqs:ChangeMessageVisibility', 'sqs:DeleteMessage'],
      [this.deadLetterQueue.queueArn],
    );
  }

  /**
   * Has a function consume the queue. It may fail messages one by one, set their backoff, and dead-letter those that
   * can never work.
   */
  addConsumer(consumer: IFunction, { windowSeconds, ...options }: EventSource): void {
    const actions = [
      'sqs:ReceiveMessage',
      'sqs:DeleteMessage',
      'sqs:GetQueueAttributes',
      'sqs:ChangeMessageVisibility',
    ];
    allow(consumer, actions, [this.queue.queueArn]);
    allow(consumer, ['sqs:SendMessage'], [this.deadLetterQueue.queueArn]);
    consumer.addEventSourceMapping(`From${this.node.addr.slice(0, 8)}`, {
      ...options,
      maxBatchingWindow: windowSeconds ? Duration.seconds(windowSeconds) : undefined,
      eventSourceArn: this.queue.queueArn,
      reportBatchItemFailures: true,
    });
  }
}
