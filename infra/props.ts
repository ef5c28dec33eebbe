import { RemovalPolicy, Token, Tokenization } from 'aws-cdk-lib';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { readSettings, SETTING_VARIABLES, type Settings, splitList } from '../shared/settings/settings.ts';
import { UserError } from '../shared/user-error.ts';
import { LEAST_MEMORY_MB } from '../shared/wiring.ts';

export interface GraphPushProps {
  /** A batch closes this long after its first change: 0 to 86400. @default 5 */
  readonly windowSeconds?: number;
  /** A batch closes at once when it holds this many changes or more: 1 to 10000. @default 1000 */
  readonly maxChanges?: number;
  /** Accept a callback that has only the old SHA-1 signature. @default false */
  readonly allowSha1?: boolean;
  /** Your contact for Web Push services, `mailto:` or `https:`. @default the API's URL */
  readonly vapidSubject?: string;
  /** Origins allowed beside the browsers' own push services. @default none */
  readonly webPushExtraOrigins?: string[];
  /** The origins that a webhook device may have although they are not public HTTPS. @default none */
  readonly webhookExtraOrigins?: string[];
  /**
   * Adds a queue for the devices that are webhooks, so that a slow back end holds up no push. Set it if you have any.
   * @default false
   */
  readonly webhookQueue?: boolean;
  /**
   * Up to four receivers to which each of Meta's callbacks is passed on, byte for byte. This adds a function, and a
   * queue for each. @default none
   */
  readonly relayUrls?: string[];
  /** A stand-in for FCM. @default Google's */
  readonly fcmOrigin?: string;
  /** A stand-in for APNs. @default Apple's */
  readonly apnsOrigin?: string;
  /** A stand-in for Expo's push service. @default Expo's */
  readonly expoOrigin?: string;
  /** @default v27.0 */
  readonly graphVersion?: string;
  /** A stand-in for the Graph API and the login dialog. @default Meta's */
  readonly graphOrigin?: string;
  /** A stand-in for graph.instagram.com. @default graphOrigin, or else Meta's */
  readonly instagramOrigin?: string;
  /** Where browsers reach the API, if you put a domain of your own before it. @default its Function URL */
  readonly publicUrl?: string;
  /** The permissions that Facebook Login asks for. @default ['pages_show_list'] */
  readonly loginScopes?: string[];
  /** The id of a configuration of Login for Business, which then decides what a login asks for. @default none */
  readonly loginConfigId?: string;
  /** The exact addresses to which a login may return. @default none */
  readonly loginRedirects?: string[];
  /**
   * Most invocations at once for each queue, of which there are usually three: 2 to 1000. The default fits a new
   * account's quota of 10 and leaves the webhook room. Nothing is reserved, since such an account cannot reserve any.
   * @default 2
   */
  readonly maxConcurrency?: number;
  /**
   * For the heavy loads of docs/performance.md, or to lower the cost of a steady stream. Lambda then gathers callbacks
   * for a second, which on a quiet queue can become 20 s. If `maxConcurrency` allows, up to 40 invocations aggregate at
   * once instead of 20. The aggregate function gets 2048 MB unless `memoryMb` is set.
   * @default false
   */
  readonly highVolume?: boolean;
  /**
   * The memory of every function, in MB: 512 to 10240. Some new accounts allow no more than 512.
   * @default 1024, and 512 for the fan-out, the API, the stream and the relay; see also `highVolume`
   */
  readonly memoryMb?: number;
  /**
   * Adds a WebSocket API and its function, so that an open app gets its batches on a live stream and not as pushes.
   * LocalStack's free plan cannot deploy it.
   * @default false
   */
  readonly stream?: boolean;
  /**
   * The most requests a second that the stream's API takes, from all devices together. The account's own limit, which
   * all its APIs share, is 10,000 in most regions and 2,500 in the others.
   * @default 2000
   */
  readonly streamRate?: number;
  /** Where alarms are announced: a topic in the stack's region. @default they only show in CloudWatch */
  readonly alarmTopic?: ITopic;
  /** @default RetentionDays.ONE_MONTH */
  readonly logRetention?: RetentionDays;
  /**
   * What becomes of the table, queues, bucket and secrets when the stack is deleted. By default they stay, unless the
   * deploy that made them fails.
   * @default RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE
   */
  readonly removalPolicy?: RemovalPolicy;
}

export interface CheckedProps
  extends Required<
    Pick<
      GraphPushProps,
      'maxConcurrency' | 'highVolume' | 'stream' | 'streamRate' | 'webhookQueue' | 'logRetention' | 'removalPolicy'
    >
  > {
  alarmTopic?: ITopic;
  memoryMb?: number;
  /** How many receivers the relay has. */
  receivers: number;
  /** The settings, as the functions read them. */
  environment: Record<string, string>;
}

const SETTINGS = Object.keys(SETTING_VARIABLES) as (keyof Settings)[];
const PROPS = [
  ...SETTINGS,
  'maxConcurrency',
  'highVolume',
  'memoryMb',
  'stream',
  'streamRate',
  'webhookQueue',
  'alarmTopic',
  'logRetention',
  'removalPolicy',
];

/** Fills in the defaults. A wrong prop throws, with its fix. */
export function checkProps(props: GraphPushProps): CheckedProps {
  const {
    alarmTopic,
    memoryMb,
    maxConcurrency = 2,
    highVolume = false,
    stream = false,
    streamRate = 2000,
    webhookQueue = false,
    logRetention = RetentionDays.ONE_MONTH,
    removalPolicy = RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
  } = props;
  const need = (holds: boolean, problem: string): void => {
    if (!holds) throw new UserError(`GraphPush: ${problem}.`);
  };

  for (const name of Object.keys(props)) {
    const fix = /secret|token|key|account/i.test(name)
      ? 'Store secrets with "graphpush setup"'
      : `There are: ${PROPS.join(', ')}`;
    need(PROPS.includes(name), `there is no prop "${name}". ${fix}`);
  }
  need(
    Number.isInteger(maxConcurrency) && maxConcurrency >= 2 && maxConcurrency <= 1000,
    `maxConcurrency is ${maxConcurrency}, but must be a whole number from 2 to 1000`,
  );
  need(
    memoryMb === undefined || (Number.isInteger(memoryMb) && memoryMb >= LEAST_MEMORY_MB && memoryMb <= 10_240),
    `memoryMb is ${memoryMb}, but must be a whole number from ${LEAST_MEMORY_MB} to 10240`,
  );
  need(typeof highVolume === 'boolean', `highVolume is ${highVolume}, but must be true or false`);
  need(typeof webhookQueue === 'boolean', `webhookQueue is ${webhookQueue}, but must be true or false`);
  need(typeof stream === 'boolean', `stream is ${stream}, but must be true or false`);
  need(
    Number.isInteger(streamRate) && streamRate >= 10,
    `streamRate is ${streamRate}, but must be a whole number from 10`,
  );
  need(stream || props.streamRate === undefined, 'streamRate has no effect without "stream: true"');
  need(
    typeof logRetention === 'number' && logRetention in RetentionDays && logRetention !== RetentionDays.INFINITE,
    `logRetention is ${logRetention}, but must be a finite RetentionDays, such as RetentionDays.ONE_MONTH (30)`,
  );
  need(
    Object.values(RemovalPolicy).includes(removalPolicy) && removalPolicy !== RemovalPolicy.SNAPSHOT,
    `removalPolicy is ${removalPolicy}, but must be RemovalPolicy.RETAIN or RemovalPolicy.DESTROY, or be left out`,
  );
  need(
    !alarmTopic || typeof alarmTopic.topicArn === 'string',
    'alarmTopic must be an SNS topic; for an ARN, use Topic.fromTopicArn',
  );

  const given = SETTINGS.filter((name) => props[name] !== undefined);
  const environmentOf = (names: (keyof Settings)[]): Record<string, string> =>
    Object.fromEntries(names.map((name) => [SETTING_VARIABLES[name], toText(props[name])]));
  // A value that is known only at deploy time is checked when a function starts.
  const known = given.filter((name) => !Token.isUnresolved(toText(props[name])));
  readSettings(environmentOf(known), (name) => `GraphPush: ${name}`);
  return {
    alarmTopic,
    memoryMb,
    maxConcurrency,
    highVolume,
    stream,
    streamRate,
    webhookQueue,
    receivers: new Set(splitList(toText(props.relayUrls ?? ''))).size,
    logRetention,
    removalPolicy,
    environment: environmentOf(given),
  };
}

function toText(value: unknown): string {
  return typeof value === 'number' ? Tokenization.stringifyNumber(value) : String(value);
}
