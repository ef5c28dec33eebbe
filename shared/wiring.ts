// The pipeline's shape, declared once for the CDK construct and the local runtime.

/** The functions that every installation has. One with a stream also has `stream`, and one that relays `relay`. */
export const FUNCTION_NAMES = ['webhook', 'aggregate', 'fanout', 'deliver', 'api'] as const;
export type FunctionName = (typeof FUNCTION_NAMES)[number] | 'stream' | 'relay';

/**
 * A deploy updates each function before those that send to it, since the first release dead-letters a message that it
 * does not know. The exception is the deliver function's timers, which go back to the fan-out.
 */
export const UPDATE_ORDER: FunctionName[] = ['deliver', 'fanout', 'aggregate', 'relay', 'webhook', 'api', 'stream'];

export const SECRET_GROUPS = ['meta', 'api', 'push'] as const;
export type SecretGroup = (typeof SECRET_GROUPS)[number];

/** The queues that every installation has. */
export const QUEUE_NAMES = ['changes', 'wakeUps', 'deliveries'] as const;
type UsualQueue = (typeof QUEUE_NAMES)[number];
/**
 * The optional queues keep a user's slow server from delaying pushes. `webhooks` takes the webhooks' share of each page
 * off `deliveries`, and each receiver of the relay has a queue, numbered from 1.
 */
export type QueueName = UsualQueue | 'webhooks' | `relay${number}`;
export type QueueKind = UsualQueue | 'webhooks' | 'relay';
/** Something for each of an installation's queues. */
export type ByQueue<T> = Record<UsualQueue, T> & Partial<Record<QueueName, T>>;

export function queueNamesOf({ hasWebhooks, receivers }: { hasWebhooks: boolean; receivers: number }): QueueName[] {
  const relays = Array.from({ length: receivers }, (_, at) => `relay${at + 1}` as const);
  return [...QUEUE_NAMES, ...(hasWebhooks ? (['webhooks'] as const) : []), ...relays];
}

export const kindOf = (queue: QueueName): QueueKind => queue.replace(/\d+$/, '') as QueueKind;

export const entriesOfQueues = <T>(queues: ByQueue<T>) => Object.entries(queues) as [QueueName, T][];

/** The queues of one kind, in the order of their numbers. */
export const queuesOfKind = <T>(queues: ByQueue<T>, kind: QueueKind): T[] =>
  entriesOfQueues(queues).flatMap(([name, queue]) => (kindOf(name) === kind ? [queue] : []));

/**
 * Each function's limits. Lambda stops a function's 17th invocation in one chain of SQS messages, unless the function
 * is marked `recursive`. Two need that: the fan-out sends itself messages, and a retry comes back to the deliver
 * function through a timer. Those chains do end, when the audience or the push's time to live runs out.
 */
export const FUNCTIONS: Record<FunctionName, { timeoutSeconds: number; memoryMb: number; recursive?: boolean }> = {
  webhook: { timeoutSeconds: 10, memoryMb: 1024 },
  aggregate: { timeoutSeconds: 60, memoryMb: 1024 },
  fanout: { timeoutSeconds: 30, memoryMb: 512, recursive: true },
  deliver: { timeoutSeconds: 60, memoryMb: 1024, recursive: true },
  api: { timeoutSeconds: 30, memoryMb: 512 },
  stream: { timeoutSeconds: 20, memoryMb: 512 },
  relay: { timeoutSeconds: 40, memoryMb: 512 },
};

/** The least memory with which the functions are measured, and the most that some new accounts allow. */
export const LEAST_MEMORY_MB = 512;

/**
 * How many messages one invocation of the aggregate function may get, by the least memory that this needs. Lambda gives
 * CPU in proportion to memory, and all have to fit in the timeout even if each is a callback of 1000 changes.
 */
export const CALLBACKS_BY_MEMORY = [
  { memoryMb: 2048, callbacks: 50 },
  { memoryMb: 1024, callbacks: 20 },
  { memoryMb: LEAST_MEMORY_MB, callbacks: 5 },
] as const;

/** The props that decide how large the functions and their invocations are. */
export interface Sizing {
  highVolume?: boolean;
  memoryMb?: number;
}

export function memoryOf(name: FunctionName, { highVolume, memoryMb }: Sizing): number {
  return memoryMb ?? (highVolume && name === 'aggregate' ? CALLBACKS_BY_MEMORY[0] : FUNCTIONS[name]).memoryMb;
}

/**
 * The time limit for one try of an AWS request. All of its tries, of which DynamoDB gets five, fit in the function's
 * timeout, and the webhook's second try fits in the 5 s that Meta waits.
 */
export function requestTimeoutMs(name: FunctionName): number {
  return Math.min(Math.round(FUNCTIONS[name].timeoutSeconds / 6), 5) * 1000;
}

export const QUEUES = {
  changes: { consumer: 'aggregate', batchSize: 10 },
  wakeUps: { consumer: 'fanout', batchSize: 10 },
  deliveries: { consumer: 'deliver', batchSize: 4 },
  webhooks: { consumer: 'deliver', batchSize: 10 },
  relay: { consumer: 'relay', batchSize: 10 },
} as const satisfies Record<QueueKind, { consumer: FunctionName; batchSize: number }>;

/** The settings of the event source mapping through which Lambda reads a queue for its function. */
export interface EventSource {
  batchSize: number;
  maxConcurrency?: number;
  windowSeconds?: number;
}

export interface EventSourceOptions extends Sizing {
  maxConcurrency: number;
}

/**
 * Only the queue of changes needs tuning. Each invocation of the aggregate function writes its topic's open batch once,
 * and DynamoDB takes 1,000 write units a second for one key. Many workers would each take only a message or two, and so
 * write more often, which is why their number is limited. With `highVolume`, a batching window fills each invocation,
 * so more workers are allowed. That is not the default, because on a quiet queue Lambda stretches any batching window
 * to 20 s.
 */
export function eventSourceOf(queue: QueueName, options: EventSourceOptions): EventSource {
  const { maxConcurrency, highVolume } = options;
  const { batchSize } = QUEUES[kindOf(queue)];
  if (queue !== 'changes') return { batchSize, maxConcurrency };
  const fitting =
    CALLBACKS_BY_MEMORY.find(({ memoryMb }) => memoryMb <= memoryOf('aggregate', options))?.callbacks ?? 1;
  return highVolume
    ? { batchSize: fitting, maxConcurrency: Math.min(maxConcurrency, 40), windowSeconds: 1 }
    : { batchSize: Math.min(batchSize, fitting), maxConcurrency: Math.min(maxConcurrency, 20) };
}

/** With the receiver's backoff, a message is tried for about half an hour before it is dead-lettered. */
export const MAX_RECEIVES = 8;
/** With a push's backoff, these tries of a relay take a little more than the 36 hours for which Meta retries. */
export const RELAY_TRIES = 48;

/** A relay's retries are receives of one message. Its function dead-letters that itself, and says why. */
export const maxReceivesOf = (queue: QueueName): number => MAX_RECEIVES + (kindOf(queue) === 'relay' ? RELAY_TRIES : 0);

export const QUEUE_RETENTION_DAYS = 14;

/**
 * How long changes, batches and their records are kept. It outlasts Meta's retries (7 days) and a stay in a
 * dead-letter queue, so neither can count a change twice.
 */
export const RETENTION_DAYS = QUEUE_RETENTION_DAYS + 1;

/** Objects in the bucket are kept a day longer than the table's items that point to them. */
export const OBJECT_RETENTION_DAYS = RETENTION_DAYS + 1;

/**
 * How many days an inbox shows, today included. A change's day there is the one on which its batch closed, which can be
 * a day after the change was stored.
 */
export const INBOX_DAYS = RETENTION_DAYS - 1;

export const MAX_DEVICE_TOKEN_SECONDS = 86_400;

/** Meta's largest bodies are 3 MB. */
export const MAX_CALLBACK_BYTES = 4 * 2 ** 20;

/** Devices per fan-out page, and so per delivery message. */
export const PAGE_SIZE = 500;

/** AWS advises six times the consumer's timeout, which leaves room for throttled invocations. */
export const VISIBILITY_PER_TIMEOUT = 6;

export function visibilitySeconds(queue: QueueName): number {
  return VISIBILITY_PER_TIMEOUT * FUNCTIONS[QUEUES[kindOf(queue)].consumer].timeoutSeconds;
}

export interface QueueUrls {
  queueUrl: string;
  deadLetterQueueUrl: string;
}

/** The AWS resources of one installation. */
export interface Resources {
  tableName: string;
  bucketName: string;
  queues: ByQueue<QueueUrls>;
  /** Where devices open a stream. Missing if the stream is off. */
  streamUrl?: string;
}

/** What a deployed function knows of its stack. It is in the environment, so it holds no secret. */
export interface Installation {
  stackName: string;
  resources: Resources;
  secretArns: Record<SecretGroup, string>;
  /** Missing in stacks that an earlier version deployed. */
  maxConcurrency?: number;
}

export const INSTALLATION_VARIABLE = 'GRAPHPUSH_INSTALLATION';

export const DEFAULT_STACK_NAME = 'GraphPush';

/** The stack's outputs, by which the command finds it. */
export const OUTPUTS = { callbackUrl: 'CallbackUrl', apiUrl: 'ApiUrl', installation: 'Installation' } as const;
