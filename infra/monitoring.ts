import { Duration, Stack } from 'aws-cdk-lib';
import {
  type Alarm,
  AlarmStatusWidget,
  ComparisonOperator,
  Dashboard,
  GraphWidget,
  type IMetric,
  Metric,
  type MetricOptions,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { Construct } from 'constructs';
import { CHANNEL_NAMES } from '../shared/push/channel.ts';
import { METRICS_NAMESPACE, type Metric as MetricName } from '../shared/telemetry.ts';
import { capitalized } from '../shared/text.ts';
import { type ByQueue, entriesOfQueues, kindOf, type QueueKind } from '../shared/wiring.ts';
import { letAlarmsPublish } from './alarm-topic.ts';
import { entriesOf, type Functions } from './function.ts';
import type { MessageQueue } from './queue.ts';
import type { StreamApi } from './stream-api.ts';

export interface MonitoringProps {
  functions: Functions;
  queues: ByQueue<MessageQueue>;
  streamApi?: StreamApi;
  alarmTopic?: ITopic;
}

/**
 * The age at which a queue's oldest message raises an alarm. A wake-up's age can include its delay of up to 15 minutes.
 */
const TOO_OLD_SECONDS: Record<QueueKind, number> = {
  changes: 300,
  wakeUps: 1200,
  deliveries: 300,
  webhooks: 300,
  relay: 300,
};
const USUAL_ADVICE = {
  deadLetters: 'Messages kept failing. Find the cause in the logs, then redrive them.',
  age: "Pushes are late. If the dashboard shows throttles, raise the account's concurrency quota. If it shows no errors either, raise maxConcurrency.",
};
const ADVICE: Partial<Record<QueueKind, Partial<typeof USUAL_ADVICE>>> = {
  webhooks: { age: 'Batches for webhooks are late. Make the back ends answer sooner, or raise maxConcurrency.' },
  relay: {
    deadLetters:
      'Callbacks did not reach a receiver of the relay. "graphpush dead-letters" has the reasons, and sends them again.',
    age: 'A receiver of the relay is slow or down. If it is only slow, raise maxConcurrency.',
  },
};
const OUTCOMES = ['sent', 'gone', 'retry', 'rejected', 'misconfigured'];

/** One of the metrics that the functions of this stack publish. */
export function pipelineMetric(scope: Construct, metricName: MetricName, options: MetricOptions = {}): Metric {
  const dimensionsMap = { service: Stack.of(scope).stackName, ...options.dimensionsMap };
  return new Metric({ namespace: METRICS_NAMESPACE, metricName, statistic: 'Sum', ...options, dimensionsMap });
}

/** The alarms and the dashboard. */
export class Monitoring extends Construct {
  readonly alarms: Alarm[] = [];
  readonly dashboard: Dashboard;
  readonly #props: MonitoringProps;

  constructor(scope: Construct, id: string, props: MonitoringProps) {
    super(scope, id);
    this.#props = props;
    if (props.alarmTopic) letAlarmsPublish(this, props.alarmTopic);
    this.#addAlarms();
    if (props.streamApi) this.#addStreamAlarms(props.streamApi);
    this.dashboard = this.#createDashboard();
  }

  #addAlarms(): void {
    const { functions, queues } = this.#props;
    for (const [name, { queue, deadLetterQueue }] of entriesOfQueues(queues)) {
      const advice = { ...USUAL_ADVICE, ...ADVICE[kindOf(name)] };
      const letters = deadLetterQueue.metricApproximateNumberOfMessagesVisible();
      this.#alarm(`${name}DeadLetters`, letters, 1, advice.deadLetters);
      const age = queue.metricApproximateAgeOfOldestMessage();
      this.#alarm(`${name}Age`, age, TOO_OLD_SECONDS[kindOf(name)], advice.age);
    }
    const failing = pipelineMetric(this, 'MessagesFailing');
    this.#alarm(
      'messagesFailing',
      failing,
      1,
      'Messages keep failing. The logs have the cause, under "will be retried".',
    );
    for (const name of ['webhook', 'api'] as const) {
      const errors = functions[name].metric('Url5xxCount', { statistic: 'Sum' });
      this.#alarm(
        `${name}5xx`,
        errors,
        1,
        `The ${name} function is failing, or setup has not run. Its log has the cause.`,
      );
    }
    for (const [name, lambda] of entriesOf(functions)) {
      const crashes = lambda.metricErrors();
      this.#alarm(`${name}Errors`, crashes, 1, `The ${name} function crashed or timed out. Its log has the cause.`);
    }
    const throttles = functions.webhook.metricThrottles();
    this.#alarm(
      'webhookThrottles',
      throttles,
      1,
      "Lambda is refusing callbacks. Raise the account's concurrency quota.",
    );
    const lost = pipelineMetric(this, 'SubscriptionsLost');
    this.#alarm(
      'subscriptionLost',
      lost,
      1,
      'Meta stopped sending a subscription. The log says whether it was restored.',
    );
    const faults = pipelineMetric(this, 'ProviderConfigurationFaults');
    this.#alarm(
      'providerConfiguration',
      faults,
      1,
      'A push service or a webhook refuses our credentials. The log says which. For a push service, run "graphpush setup" with good ones.',
    );
  }

  #addStreamAlarms(streamApi: StreamApi): void {
    this.#alarm(
      'streamGateway',
      streamApi.metric('ExecutionError'),
      1,
      "API Gateway cannot run the stream function. If the dashboard shows throttles, raise the account's concurrency quota.",
    );
    this.#alarm(
      'framesFailed',
      pipelineMetric(this, 'FramesFailed'),
      10,
      'Frames cannot be sent, so open apps get pushes instead. The logs have the cause.',
    );
  }

  #alarm(name: string, metric: Metric, threshold: number, alarmDescription: string): void {
    const alarm = metric.with({ period: Duration.minutes(5) }).createAlarm(this, capitalized(name), {
      alarmDescription,
      threshold,
      evaluationPeriods: 1,
      comparisonOperator: ComparisonOperator.GREATER_THAN_OR_EQUAL_TO_THRESHOLD,
      treatMissingData: TreatMissingData.NOT_BREACHING,
    });
    if (this.#props.alarmTopic) alarm.addAlarmAction(new SnsAction(this.#props.alarmTopic));
    this.alarms.push(alarm);
  }

  #createDashboard(): Dashboard {
    const { functions, queues, streamApi } = this.#props;
    const graph = (title: string, left: IMetric[]): GraphWidget => new GraphWidget({ title, left, width: 8 });
    const sums = (...names: MetricName[]): Metric[] => names.map((name) => pipelineMetric(this, name));
    const spread = (name: MetricName): Metric[] =>
      ['p50', 'p99'].map((statistic) => pipelineMetric(this, name, { statistic, label: statistic }));
    const outcomes = (channel: string, all = OUTCOMES): Metric[] =>
      all.map((outcome) => pipelineMetric(this, 'Deliveries', { dimensionsMap: { channel, outcome }, label: outcome }));

    const dashboard = new Dashboard(this, 'Dashboard', {
      widgets: [
        [new AlarmStatusWidget({ title: 'Alarms', alarms: this.alarms, width: 24 })],
        [
          graph('From Meta', sums('ChangesReceived', 'ChangesDuplicate', 'CallbacksForged', 'CallbacksUnreadable')),
          graph('Changes per batch', spread('BatchSize')),
          graph('From callback to push, window included', spread('PushDelay')),
        ],
        CHANNEL_NAMES.map((channel) => graph(`Outcomes: ${channel}`, outcomes(channel))),
        [
          graph(
            'Oldest message',
            entriesOfQueues(queues).map(([label, { queue }]) => queue.metricApproximateAgeOfOldestMessage({ label })),
          ),
          graph(
            'Dead letters',
            entriesOfQueues(queues).map(([label, { deadLetterQueue }]) =>
              deadLetterQueue.metricApproximateNumberOfMessagesVisible({ label }),
            ),
          ),
          graph(
            'Function errors',
            entriesOf(functions).map(([label, lambda]) => lambda.metricErrors({ label })),
          ),
        ],
        [
          graph('Messages that keep failing', sums('MessagesFailing')),
          graph(
            'Function throttles',
            entriesOf(functions).map(([label, lambda]) => lambda.metricThrottles({ label })),
          ),
        ],
      ],
    });
    const relayed = (outcome: string): Metric =>
      pipelineMetric(this, 'Relays', { dimensionsMap: { outcome }, label: outcome });
    if (functions.relay) dashboard.addWidgets(graph('Outcomes: relay', ['sent', 'retry', 'failed'].map(relayed)));
    if (streamApi)
      dashboard.addWidgets(
        graph('Outcomes: stream', outcomes('stream', ['sent', 'unanswered'])),
        graph('Stream traffic', [streamApi.metric('ConnectCount'), streamApi.metric('MessageCount')]),
        graph('Stream faults', [
          streamApi.metric('ClientError'),
          streamApi.metric('ExecutionError'),
          ...sums('FramesFailed'),
        ]),
      );
    return dashboard;
  }
}
