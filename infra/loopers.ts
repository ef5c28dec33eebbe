import { Duration, RemovalPolicy, Stack } from 'aws-cdk-lib';
import type { Table } from 'aws-cdk-lib/aws-dynamodb';
import { Rule, RuleTargetInput, Schedule } from 'aws-cdk-lib/aws-events';
import { SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import type { CfnFunction, Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { Construct } from 'constructs';
import {
  LOOPER_KEYS,
  LOOPERS_VARIABLE,
  type LooperResources,
  SWEEP_INTERVAL_SECONDS,
  SWEEP_PARCEL,
  TABLE_SCHEMA,
} from '../shared/messaging/durable/schema.ts';
import { allow, MessageQueue } from './queue.ts';
import { allowItems, createTable } from './table.ts';

export interface LoopersProps {
  /**
   * The function that runs the Loopers: its handler is a `DurableLoopers`' `lambdaHandler`. A dispatch that is
   * started has at least half of the function's timeout.
   */
  readonly worker: LambdaFunction;
  /** Wake-ups per invocation, from 1 to 10. @default 10 */
  readonly batchSize?: number;
  /** Most invocations at once, from 2. @default no limit */
  readonly maxConcurrency?: number;
  /**
   * What becomes of the table and the queues when the stack is deleted.
   * @default RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE
   */
  readonly removalPolicy?: RemovalPolicy;
}

/**
 * What durable Loopers need on AWS: a table, a queue with its dead-letter queue, and the sweep's schedule.
 *
 * @example
 * const loopers = new Loopers(stack, 'Loopers', { worker });
 * loopers.addSender(checkout);
 */
export class Loopers extends Construct {
  /** Loopers use only the keys that start with `looper#`. The rest of the table is yours. */
  readonly table: Table;
  readonly wakeUps: MessageQueue;

  constructor(scope: Construct, id: string, props: LoopersProps) {
    super(scope, id);
    const {
      worker,
      batchSize = 10,
      maxConcurrency,
      removalPolicy = RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
    } = props ?? {};
    if (!worker) throw new Error(`${this.node.path} needs a "worker": the Lambda function that runs the Loopers.`);
    this.table = createTable(this, 'Table', removalPolicy);
    this.wakeUps = new MessageQueue(this, 'WakeUps', {
      consumerTimeoutSeconds: worker.timeout?.toSeconds() ?? 3,
      removalPolicy,
    });
    new Rule(this, 'Sweep', {
      description: "Sends the Loopers' far-off and lost wake-ups",
      schedule: Schedule.rate(Duration.seconds(SWEEP_INTERVAL_SECONDS)),
      targets: [new SqsQueue(this.wakeUps.queue, { message: RuleTargetInput.fromObject(SWEEP_PARCEL) })],
    });

    this.addSender(worker);
    allowRecursion(worker);
    allow(worker, ['dynamodb:Query'], [`${this.table.tableArn}/index/${TABLE_SCHEMA.sweepIndex.name}`]);
    this.wakeUps.addConsumer(worker, { batchSize, maxConcurrency });
  }

  /** Lets a function send, query and remove messages, and tells its `DurableLoopers` where to. */
  addSender(sender: LambdaFunction): void {
    const resources: LooperResources = { tableName: this.table.tableName, ...this.wakeUps.urls };
    sender.addEnvironment(LOOPERS_VARIABLE, Stack.of(this).toJsonString(resources));
    allowItems(sender, this.table, ['Query', 'PutItem', 'UpdateItem', 'DeleteItem'], [LOOPER_KEYS]);
    this.wakeUps.grantSend(sender);
  }
}

/**
 * Turns off Lambda's loop detection, which stops a chain of 16 invocations through SQS. A Handler that sends itself
 * messages is such a chain.
 */
export function allowRecursion(lambda: LambdaFunction): void {
  (lambda.node.defaultChild as CfnFunction).recursiveLoop = 'Allow';
}
