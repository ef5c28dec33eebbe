import { CfnParameter, RemovalPolicy, Validations } from 'aws-cdk-lib';
import { ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import { Topic, TopicPolicy } from 'aws-cdk-lib/aws-sns';
import { AwsSolutionsChecks } from 'cdk-nag';
import { describe, expect, inject, test } from 'vitest';
import { GraphPush } from '../../infra/index.ts';
import { FUNCTION_NAMES } from '../../shared/wiring.ts';
import { functionOf, iam, resolve, resourcesOf, statementsOf } from '../support/iam.ts';
import { synth } from '../support/synth.ts';

const template = inject('template');
const STATEFUL = ['AWS::DynamoDB::Table', 'AWS::SQS::Queue', 'AWS::S3::Bucket', 'AWS::SecretsManager::Secret'];
const propertiesOf = (type, from = template) => resourcesOf(from, type).map(([, { Properties }]) => Properties);
const withProps = (props) => synth((stack) => new GraphPush(stack, 'GraphPush', props));

test('there are five arm64 functions on Node 24, with no reserved concurrency and logs that expire', () => {
  const functions = propertiesOf('AWS::Lambda::Function');
  expect(functions).toMatchObject(
    Array(5).fill({ Runtime: 'nodejs24.x', Architectures: ['arm64'], LoggingConfig: { LogGroup: expect.anything() } }),
  );
  expect(functions.filter((lambda) => 'ReservedConcurrentExecutions' in lambda)).toEqual([]);
  expect(propertiesOf('AWS::Logs::LogGroup')).toMatchObject(Array(5).fill({ RetentionInDays: 30 }));
});

test('only the functions that timers lead back to may recurse', () => {
  expect(FUNCTION_NAMES.filter((name) => functionOf(template, name).RecursiveLoop === 'Allow')).toEqual([
    'fanout',
    'deliver',
  ]);
});

test("highVolume's window is added to the time for which a message is hidden", () => {
  expect(propertiesOf('AWS::SQS::Queue', withProps({ highVolume: true }))).toContainEqual(
    expect.objectContaining({ VisibilityTimeout: 6 * 60 + 1 }),
  );
});

test('each queue fails messages singly, has no window, and hides a message for six timeouts', () => {
  const mappings = propertiesOf('AWS::Lambda::EventSourceMapping');
  expect(mappings).toHaveLength(3);
  for (const mapping of mappings) {
    const queue = template.Resources[mapping.EventSourceArn['Fn::GetAtt'][0]].Properties;
    expect(mapping).toMatchObject({
      FunctionResponseTypes: ['ReportBatchItemFailures'],
      ScalingConfig: { MaximumConcurrency: 2 },
    });
    expect(mapping).not.toHaveProperty('MaximumBatchingWindowInSeconds');
    expect(queue.VisibilityTimeout).toBe(6 * template.Resources[mapping.FunctionName.Ref].Properties.Timeout);
    expect(queue.RedrivePolicy.maxReceiveCount).toBeGreaterThanOrEqual(5);
  }
});

test("however many workers are allowed, the aggregator's invocations stay few or full", () => {
  const feeds = (props) =>
    propertiesOf('AWS::Lambda::EventSourceMapping', withProps(props))
      .map((feed) =>
        [feed.ScalingConfig.MaximumConcurrency, feed.BatchSize, feed.MaximumBatchingWindowInSeconds].join(),
      )
      .sort();
  expect(feeds({ maxConcurrency: 200 })).toEqual(['20,10,', '200,10,', '200,4,']);
  expect(feeds({ maxConcurrency: 200, highVolume: true })).toEqual(['200,10,', '200,4,', '40,50,1']);
});

test.each([
  [{}, [512, 512, 1024, 1024, 1024], 10],
  [{ highVolume: true }, [512, 512, 1024, 1024, 2048], 50],
  [{ highVolume: true, memoryMb: 3008 }, Array(5).fill(3008), 50],
  [{ highVolume: true, memoryMb: 2047 }, Array(5).fill(2047), 20],
  [{ highVolume: true, memoryMb: 512 }, Array(5).fill(512), 5],
  [{ memoryMb: 3008 }, Array(5).fill(3008), 10],
  [{ memoryMb: 1023 }, Array(5).fill(1023), 5],
])("with %j, the aggregator's invocations hold as many callbacks as its memory allows", (props, sizes, callbacks) => {
  const sized = withProps(props);
  const memory = propertiesOf('AWS::Lambda::Function', sized).map(({ MemorySize }) => MemorySize);
  expect(memory.sort((a, b) => a - b)).toEqual(sizes);
  const feeds = propertiesOf('AWS::Lambda::EventSourceMapping', sized);
  expect(feeds.find(({ FunctionName }) => FunctionName.Ref.includes('Aggregate')).BatchSize).toBe(callbacks);
});

test('a deploy updates a function before those that send to it', () => {
  const before = (id) => (template.Resources[id].DependsOn ?? []).flatMap((other) => [other, ...before(other)]);
  const idOf = (name) =>
    resourcesOf(template, 'AWS::Lambda::Function').find(
      ([, { Properties }]) => Properties === functionOf(template, name),
    )[0];
  const receivers = {
    webhook: ['aggregate'],
    aggregate: ['fanout'],
    fanout: ['deliver'],
    api: ['aggregate', 'fanout', 'deliver'],
  };
  for (const [sender, names] of Object.entries(receivers))
    expect(before(idOf(sender))).toEqual(expect.arrayContaining(names.map(idOf)));
});

test('a crash or timeout of any function raises an alarm', () => {
  const watched = propertiesOf('AWS::CloudWatch::Alarm').filter(({ MetricName }) => MetricName === 'Errors');
  expect(new Set(watched.map(({ Dimensions }) => Dimensions[0].Value.Ref))).toEqual(
    new Set(resourcesOf(template, 'AWS::Lambda::Function').map(([id]) => id)),
  );
});

test('the table is on demand and recoverable, and the bucket private and expiring', () => {
  expect(propertiesOf('AWS::DynamoDB::Table')).toMatchObject([
    {
      BillingMode: 'PAY_PER_REQUEST',
      TimeToLiveSpecification: { AttributeName: 'expires', Enabled: true },
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
    },
  ]);
  expect(propertiesOf('AWS::S3::Bucket')).toMatchObject([
    {
      PublicAccessBlockConfiguration: { BlockPublicPolicy: true },
      LifecycleConfiguration: { Rules: [{ ExpirationInDays: 16 }] },
    },
  ]);
});

test('data is retained unless asked otherwise, or the deploy that made it fails', () => {
  const policies = (from) =>
    new Set(STATEFUL.flatMap((type) => resourcesOf(from, type).map(([, { DeletionPolicy }]) => DeletionPolicy)));
  expect(policies(template)).toEqual(new Set(['RetainExceptOnCreate']));
  const stateful = STATEFUL.flatMap((type) => resourcesOf(template, type));
  expect(stateful.map(([, { UpdateReplacePolicy }]) => UpdateReplacePolicy)).toEqual(Array(11).fill('Retain'));
  expect(policies(withProps({ removalPolicy: RemovalPolicy.RETAIN }))).toEqual(new Set(['Retain']));
  expect(policies(withProps({ removalPolicy: RemovalPolicy.DESTROY }))).toEqual(new Set(['Delete']));
});

// A changed id makes CloudFormation replace the resource: users lose their data, or their callback URL.
test('what holds data or an address keeps its logical id', () => {
  const ids = [...STATEFUL, 'AWS::Lambda::Url', 'AWS::Lambda::Function'].flatMap((type) =>
    resourcesOf(template, type).map(([id]) => id),
  );
  expect(ids).toMatchInlineSnapshot(`
    [
      "GraphPushLoopersTable65802D98",
      "GraphPushLoopersWakeUpsDeadLettersCF6BB664",
      "GraphPushLoopersWakeUpsQueue0DFF9A74",
      "GraphPushChangesDeadLettersF34C32B6",
      "GraphPushChangesQueueB4A6448D",
      "GraphPushDeliveriesDeadLetters3DFB3058",
      "GraphPushDeliveriesQueue7086A925",
      "GraphPushBucket28BE1A54",
      "GraphPushMetaSecret5597F529",
      "GraphPushApiSecret88186082",
      "GraphPushPushSecret786FDF35",
      "GraphPushWebhookFunctionFunctionUrlCB58336B",
      "GraphPushApiFunctionFunctionUrl3137F4A5",
      "GraphPushWebhookFunctionAC6B41A8",
      "GraphPushAggregateFunctionE07E9FE7",
      "GraphPushFanoutFunctionEDF6F4BE",
      "GraphPushDeliverFunction83196714",
      "GraphPushApiFunction71EA572C",
    ]
  `);
});

test('no secret has a value in the template, and the environment holds only settings and addresses', () => {
  expect(propertiesOf('AWS::SecretsManager::Secret').map(Object.keys)).toEqual(Array(3).fill(['Description']));
  const variables = functionOf(
    withProps({ windowSeconds: 30, webPushExtraOrigins: ['https://a.example', 'https://b.example'] }),
    'webhook',
  ).Environment.Variables;
  expect(variables).toEqual({
    GRAPHPUSH_WINDOW_SECONDS: '30',
    GRAPHPUSH_WEBPUSH_EXTRA_ORIGINS: 'https://a.example,https://b.example',
    GRAPHPUSH_INSTALLATION: expect.anything(),
  });
});

test('the outputs give both URLs', () => {
  expect(resolve(template.Outputs.CallbackUrl.Value)).toMatch(/Webhook\w+Url\w+webhook$/);
  expect(resolve(template.Outputs.ApiUrl.Value)).toMatch(/Api\w+Url/);
});

test('every alarm goes to the topic, if there is one', () => {
  const announced = synth((stack) => new GraphPush(stack, 'GraphPush', { alarmTopic: new Topic(stack, 'Topic') }));
  const alarms = propertiesOf('AWS::CloudWatch::Alarm', announced);
  expect(alarms.filter(({ AlarmActions }) => AlarmActions?.length !== 1)).toEqual([]);
  expect(alarms.map(({ MetricName }) => MetricName)).toEqual(
    expect.arrayContaining([
      'ApproximateNumberOfMessagesVisible',
      'ApproximateAgeOfOldestMessage',
      'Url5xxCount',
      'MessagesFailing',
      'ProviderConfigurationFaults',
    ]),
  );
  expect(propertiesOf('AWS::CloudWatch::Dashboard')).toHaveLength(1);
  expect(propertiesOf('AWS::SNS::TopicPolicy', announced)).toEqual([]);
});

test.each([
  ['enforceSSL', { enforceSSL: true }, () => {}],
  ['a later grant', {}, (topic) => topic.grantPublish(new ServicePrincipal('events.amazonaws.com'))],
  ['a policy by itself', {}, (topic) => new TopicPolicy(topic.stack, 'Policy', { topics: [topic], enforceSSL: true })],
])(
  "alarms may publish to their topic, and no other, when %s has replaced SNS's default policy",
  (_name, props, later) => {
    const announced = synth((stack) => {
      const alarmTopic = new Topic(stack, 'Topic', props);
      new GraphPush(stack, 'GraphPush', { alarmTopic });
      later(alarmTopic);
      new Topic(stack, 'Other', { enforceSSL: true });
    });
    const [ours, other] = propertiesOf('AWS::SNS::TopicPolicy', announced).map(
      ({ PolicyDocument }) => PolicyDocument.Statement,
    );
    expect(other).toHaveLength(1);
    expect(ours).toMatchObject([
      {},
      {
        Effect: 'Allow',
        Action: 'sns:Publish',
        Principal: { Service: 'cloudwatch.amazonaws.com' },
        Condition: { StringEquals: { 'aws:SourceAccount': expect.anything() } },
      },
    ]);
  },
);

test.each([
  [{ windowSeconds: -1 }, 'windowSeconds is "-1", but must be a whole number from 0 to 86400'],
  [{ vapidSubject: 'me@example.org' }, 'vapidSubject is "me@example.org", but must be a contact'],
  [{ maxConcurrency: 1 }, 'from 2 to 1000'],
  [{ memoryMb: 256 }, 'memoryMb is 256, but must be a whole number from 512 to 10240'],
  [{ logRetention: RetentionDays.INFINITE }, 'must be a finite RetentionDays'],
  [{ removalPolicy: 'keep' }, 'must be RemovalPolicy.RETAIN or'],
  [{ alarmTopic: 'arn:aws:sns:x' }, 'use Topic.fromTopicArn'],
  [{ window: 5 }, 'There are: windowSeconds'],
  [{ appSecret: 'x' }, 'Store secrets with "graphpush setup"'],
])('%j fails at synth with the fix', (props, fix) => {
  expect(() => withProps(props)).toThrow(fix);
});

test('a prop may be known only at deploy time', () => {
  const parameterised = synth((stack) => {
    new GraphPush(stack, 'GraphPush', {
      windowSeconds: new CfnParameter(stack, 'Window', { type: 'Number' }).valueAsNumber,
    });
  });
  expect(functionOf(parameterised, 'aggregate').Environment.Variables.GRAPHPUSH_WINDOW_SECONDS).toEqual({
    Ref: 'Window',
  });
});

test('a second one in the same stack is refused', () => {
  expect(() => synth((stack) => ['One', 'Two'].map((id) => new GraphPush(stack, id)))).toThrow('a stack of its own');
});

describe('cdk-nag', () => {
  const nag = (build) =>
    synth((stack, app) => {
      Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
      build(stack);
    });

  test.each([RemovalPolicy.RETAIN, RemovalPolicy.DESTROY])(
    'finds nothing with the removal policy %s',
    (removalPolicy) => {
      expect(() => nag((stack) => new GraphPush(stack, 'GraphPush', { removalPolicy }))).not.toThrow();
    },
  );

  test('does find fault with a topic that allows plain HTTP', () => {
    expect(() => nag((stack) => new Topic(stack, 'Topic'))).toThrow();
  });
});

describe('roles', () => {
  const local = { queues: { changes: { queueUrl: 'changes' }, deliveries: { queueUrl: 'deliveries' } } };
  const allowed = (caller, service, action, input) => iam(template, local)({ caller, service, action, input });

  test('name every action and resource', () => {
    const statements = FUNCTION_NAMES.flatMap((name) => statementsOf(template, functionOf(template, name)));
    expect(statements.flatMap(({ Action }) => Action).filter((action) => action.includes('*'))).toEqual([]);
    expect(statements.flatMap(({ Resource }) => Resource)).not.toContain('*');
    expect(propertiesOf('AWS::IAM::Role').filter((role) => role.ManagedPolicyArns)).toEqual([]);
  });

  test('keep the webhook to its own queue and secret', () => {
    expect(allowed('webhook', 'sqs', 'SendMessageBatch', { QueueUrl: 'changes' })).toBe(true);
    expect(allowed('webhook', 'sqs', 'SendMessageBatch', { QueueUrl: 'deliveries' })).toBe(false);
    expect(allowed('webhook', 'secretsmanager', 'GetSecretValue', { SecretId: 'push' })).toBe(false);
    expect(allowed('webhook', 'dynamodb', 'GetItem', { Key: { pk: 'device#1' } })).toBe(false);
    expect(allowed('webhook', 's3', 'GetObject', { Key: 'parcels/1' })).toBe(false);
  });

  test("keep the aggregator from devices' tokens", () => {
    expect(allowed('deliver', 'dynamodb', 'GetItem', { Key: { pk: 'device#1' } })).toBe(true);
    expect(allowed('aggregate', 'dynamodb', 'GetItem', { Key: { pk: 'device#1' } })).toBe(false);
  });
});
