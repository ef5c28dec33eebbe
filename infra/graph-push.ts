import { CfnOutput, Duration, RemovalPolicy, Stack, Validations } from 'aws-cdk-lib';
import type { Alarm, Dashboard, Metric, MetricOptions } from 'aws-cdk-lib/aws-cloudwatch';
import { AttributeType, type ITable, ProjectionType } from 'aws-cdk-lib/aws-dynamodb';
import { FunctionUrlAuthType, type IFunction } from 'aws-cdk-lib/aws-lambda';
import { BlockPublicAccess, Bucket, BucketEncryption } from 'aws-cdk-lib/aws-s3';
import { CfnSecret } from 'aws-cdk-lib/aws-secretsmanager';
import { Construct } from 'constructs';
import { recordOf } from '../shared/json.ts';
import { RECENT_INDEX } from '../shared/store/keys.ts';
import type { Metric as MetricName } from '../shared/telemetry.ts';
import { capitalized } from '../shared/text.ts';
import { UserError } from '../shared/user-error.ts';
import {
  eventSourceOf,
  FUNCTION_NAMES,
  FUNCTIONS,
  INSTALLATION_VARIABLE,
  type Installation,
  kindOf,
  maxReceivesOf,
  OBJECT_RETENTION_DAYS,
  OUTPUTS,
  QUEUES,
  type QueueName,
  queueNamesOf,
  SECRET_GROUPS,
  type SecretGroup,
  UPDATE_ORDER,
} from '../shared/wiring.ts';
import { grantAccess } from './access.ts';
import { createFunction, entriesOf, type Functions, updateInOrder } from './function.ts';
import { Loopers } from './loopers.ts';
import { Monitoring, pipelineMetric } from './monitoring.ts';
import { checkProps, type GraphPushProps } from './props.ts';
import { MessageQueue } from './queue.ts';
import { StreamApi } from './stream-api.ts';

/**
 * The whole pipeline. After the first deploy, run `graphpush setup`.
 *
 * @example
 * new GraphPush(stack, 'GraphPush', { windowSeconds: 30, alarmTopic });
 */
export class GraphPush extends Construct {
  /** What to paste into Meta's dashboard. */
  readonly callbackUrl: string;
  /** The API's address, which ends in a slash. The routes are under `v1/`. */
  readonly apiUrl: string;
  readonly functions: Functions;
  readonly table: ITable;
  readonly alarms: Alarm[];
  readonly dashboard: Dashboard;

  constructor(scope: Construct, id: string, props: GraphPushProps = {}) {
    super(scope, id);
    const {
      maxConcurrency,
      removalPolicy,
      alarmTopic,
      stream,
      streamRate,
      webhookQueue,
      receivers,
      ...functionOptions
    } = checkProps(props);
    const stack = Stack.of(this);
    if (
      stack.node.findAll().some((other) => other instanceof GraphPush && other !== this && Stack.of(other) === stack)
    ) {
      throw new UserError("GraphPush: the command finds it by its stack's name, so give each one a stack of its own.");
    }

    const functions: Functions = recordOf(FUNCTION_NAMES, (name) => createFunction(this, name, functionOptions));
    if (stream) functions.stream = createFunction(this, 'stream', functionOptions);
    if (receivers > 0) functions.relay = createFunction(this, 'relay', functionOptions);
    updateInOrder(UPDATE_ORDER.flatMap((name) => functions[name] ?? []));
    const streamApi =
      functions.stream && new StreamApi(this, 'StreamApi', { handler: functions.stream, rate: streamRate });
    const { batchSize } = QUEUES.wakeUps;
    const loopers = new Loopers(this, 'Loopers', {
      worker: functions.fanout,
      batchSize,
      maxConcurrency,
      removalPolicy,
    });
    loopers.table.addGlobalSecondaryIndex({
      indexName: RECENT_INDEX.name,
      partitionKey: { name: RECENT_INDEX.partitionKey, type: AttributeType.STRING },
      sortKey: { name: RECENT_INDEX.sortKey, type: AttributeType.STRING },
      projectionType: ProjectionType.KEYS_ONLY,
    });
    const createQueue = (name: QueueName): MessageQueue => {
      const { consumer } = QUEUES[kindOf(name)];
      const consumerTimeoutSeconds = FUNCTIONS[consumer].timeoutSeconds;
      const feed = eventSourceOf(name, { ...functionOptions, maxConcurrency });
      const { windowSeconds } = feed;
      const queue = new MessageQueue(this, capitalized(name), {
        consumerTimeoutSeconds,
        windowSeconds,
        maxReceives: maxReceivesOf(name),
        removalPolicy,
      });
      queue.addConsumer(functions[consumer] as IFunction, feed);
      return queue;
    };
    const queueNames = queueNamesOf({ hasWebhooks: webhookQueue, receivers });
    const queues = recordOf(queueNames, (name) => (name === 'wakeUps' ? loopers.wakeUps : createQueue(name)));
    const bucket = this.#createBucket(removalPolicy);
    const secretArns = recordOf(SECRET_GROUPS, (group) => this.#createSecret(group, removalPolicy).ref);

    const resources = {
      tableName: loopers.table.tableName,
      bucketName: bucket.bucketName,
      queues: recordOf(queueNames, (name) => (queues[name] as MessageQueue).urls),
      ...(streamApi && { streamUrl: streamApi.url }),
    };
    const installation = stack.toJsonString({
      stackName: stack.stackName,
      resources,
      secretArns,
      maxConcurrency,
    } satisfies Installation);
    for (const [name, lambda] of entriesOf(functions)) {
      lambda.addEnvironment(INSTALLATION_VARIABLE, installation);
      grantAccess(name, lambda, { loopers, queues, bucket, secretArns, streamApi });
    }

    // Both URLs are public, as each function checks its callers itself: by Meta's signature, or by the API key.
    const urlOf = (name: 'webhook' | 'api'): string =>
      functions[name].addFunctionUrl({ authType: FunctionUrlAuthType.NONE }).url;
    this.callbackUrl = `${urlOf('webhook')}webhook`;
    this.apiUrl = urlOf('api');
    this.functions = functions;
    this.table = loopers.table;
    ({ alarms: this.alarms, dashboard: this.dashboard } = new Monitoring(this, 'Monitoring', {
      functions,
      queues,
      streamApi,
      alarmTopic,
    }));

    this.#output(OUTPUTS.callbackUrl, this.callbackUrl, "For Meta's dashboard");
    this.#output(OUTPUTS.apiUrl, this.apiUrl, 'The API; its routes are under v1/');
    this.#output(OUTPUTS.installation, installation, 'For the graphpush command');
  }

  /** One of the pipeline's own metrics. */
  metric(name: MetricName, options?: MetricOptions): Metric {
    return pipelineMetric(this, name, options);
  }

  #createBucket(removalPolicy: RemovalPolicy): Bucket {
    const bucket = new Bucket(this, 'Bucket', {
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      encryption: BucketEncryption.S3_MANAGED,
      enforceSSL: true,
      lifecycleRules: [{ expiration: Duration.days(OBJECT_RETENTION_DAYS) }],
      removalPolicy,
      autoDeleteObjects: removalPolicy === RemovalPolicy.DESTROY,
    });
    Validations.of(bucket).acknowledge({
      id: 'AwsSolutions-S1',
      reason: "Only the stack's own functions use the bucket, for values that are too big for a queue or the table.",
    });
    return bucket;
  }

  /** Makes a secret that has no value in the template, so that no deploy can overwrite what setup has stored. */
  #createSecret(group: SecretGroup, removalPolicy: RemovalPolicy): CfnSecret {
    const description = `graphpush's ${group} secrets. "graphpush setup" fills it.`;
    const secret = new CfnSecret(this, `${capitalized(group)}Secret`, { description });
    secret.applyRemovalPolicy(removalPolicy);
    Validations.of(secret).acknowledge({
      id: 'AwsSolutions-SMG4',
      reason: 'Meta, Google and Apple issue these, or clients hold them, so they cannot be rotated from here alone.',
    });
    return secret;
  }

  #output(key: string, value: string, description: string): void {
    new CfnOutput(this, key, { value, description }).overrideLogicalId(key);
  }
}
