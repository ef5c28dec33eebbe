import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { emulatedAws } from '../../../local/endpoint.ts';
// Loaded now, since virtual time would not wait for the bucket and the gateway to load them.
import '../../../shared/aws/s3.ts';
import '../../../shared/aws/gateway-sdk.ts';
import { recordOf } from '../../../shared/json.ts';
import { SWEEP_INTERVAL_SECONDS, SWEEP_PARCEL } from '../../../shared/messaging/durable/schema.ts';
import { readSettings } from '../../../shared/settings/settings.ts';
import { KEYS, WILDCARDS_KEY } from '../../../shared/store/keys.ts';
import {
  eventSourceOf,
  FUNCTIONS,
  kindOf,
  maxReceivesOf,
  QUEUE_NAMES,
  QUEUES,
  visibilitySeconds,
} from '../../../shared/wiring.ts';
import { between, chance } from './chance.ts';
import { MemoryGateway } from './gateway.ts';
import { Invocation } from './invocation.ts';
import { MemoryQueue } from './queue.ts';
import { Scheduler } from './scheduler.ts';
import { MemoryTable } from './table.ts';

export const SECRET = 'secret';
export const urlsOf = (queueNames) =>
  recordOf(queueNames, (name) => ({ queueUrl: name, deadLetterQueueUrl: `${name}/dead` }));
const RESOURCES = {
  tableName: 'table',
  bucketName: 'bucket',
  queues: urlsOf(QUEUE_NAMES),
  streamUrl: 'ws://127.0.0.1:0/stream',
};

/** The interceptor answers every request, and nothing can listen here. */
const NOWHERE = 'http://127.0.0.1:0';

function runtimeOf(intercept, clock, log) {
  return {
    resources: RESOURCES,
    aws: recordOf(['sqs', 's3', 'dynamodb'], () => ({ ...emulatedAws(NOWHERE), intercept })),
    gateway: { ...emulatedAws(NOWHERE), intercept },
    settings: readSettings({ GRAPHPUSH_GRAPH_ORIGIN: NOWHERE }),
    secrets: async () => ({ appSecrets: [SECRET], apiKey: SECRET, tokenKey: SECRET }),
    clock,
    telemetry: recordOf(['info', 'warn', 'error', 'metric'], (level) => log.bind(null, level)),
  };
}

/** Idle execution environments, by what made them. They are slow to make, so they serve one run after another. */
const environments = new Map();
/** A function remembers what it reads of these keys. An environment that has read one then serves only its cloud. */
const REMEMBERED = [KEYS.rules, WILDCARDS_KEY.pk];
const poolOf = (pools, create) => pools.get(create) ?? pools.set(create, []).get(create);

function isRemembered({ input }) {
  const keys = input.RequestItems?.table.Keys ?? [input.Key ?? { pk: input.ExpressionAttributeValues?.[':pk'] }];
  return keys.some(({ pk }) => REMEMBERED.some((prefix) => pk?.startsWith(prefix)));
}

function newEnvironment(create) {
  const environment = { invocation: undefined, remembers: false };
  const current = () => environment.invocation;
  function intercept(call) {
    environment.remembers ||= isRemembered(call);
    return current().cloud.request(current(), call);
  }
  const clock = { now: () => current().now(), setAlarm: (...args) => current().setAlarm(...args) };
  const log = (...args) => current().cloud.emit('log', ...args);
  return Object.assign(environment, { handler: create(runtimeOf(intercept, clock, log), current) });
}

/**
 * AWS in virtual time, around the real handlers. `functions` has what creates each, and `faults` the probability of
 * each fault per opportunity. It emits `call` before each request, with its invocation, `invoked` after each
 * invocation, `fault` and `log`.
 */
export class Cloud extends EventEmitter {
  scheduler = new Scheduler();
  table = new MemoryTable();
  objects = new Map();
  gateway = new MemoryGateway(this);
  /** While this is set, the requests that it matches fail. */
  outage = undefined;
  #expected = 0;
  #environments = new Map();

  constructor({
    functions = {},
    faults = {},
    latency = () => 0,
    maxConcurrency = 5,
    highVolume = false,
    queueNames = QUEUE_NAMES,
  } = {}) {
    super();
    Object.assign(this, { functions, faults, latency, highVolume });
    this.queues = recordOf(queueNames, (name) => {
      const invoke = (event) => this.invoke(QUEUES[kindOf(name)].consumer, event);
      return new MemoryQueue(this, {
        name,
        invoke,
        maxReceives: maxReceivesOf(name),
        ...eventSourceOf(name, { maxConcurrency, highVolume }),
        visibilityMs: visibilitySeconds(name) * 1000,
      });
    });
    this.table.pickStale = (versions) => versions.at(versions.length > 1 && this.fault('staleRead') ? -2 : -1);
  }

  fault = (name) => chance(this.faults[name]) && this.count(name);

  count(name) {
    this.emit('fault', name);
    return true;
  }

  /** For setting up and checking: its requests take no time and never fail. */
  directRuntime() {
    const intercept = async (call) => {
      this.emit('call', call);
      return this.#apply(call, () => false);
    };
    return runtimeOf(intercept, { now: () => this.scheduler.now }, () => {});
  }

  /** The function's result, or undefined if it crashed. */
  invoke(name, event) {
    const create = this.functions[name];
    const own = poolOf(this.#environments, create);
    const common = poolOf(environments, create);
    const environment = own.pop() ?? common.pop() ?? newEnvironment(create);
    const release = () => (environment.remembers ? own : common).push(environment);
    const start = this.scheduler.now;
    return new Promise((resolve) => {
      const invocation = new Invocation(this, name, FUNCTIONS[name].timeoutSeconds, resolve);
      environment.invocation = invocation;
      environment
        .handler(event, invocation)
        .then(resolve, () => resolve())
        .then(() => {
          this.emit('invoked', { name, event, ms: this.scheduler.now - start, environment });
          // Later, so that what it has left running does not go on as part of the next invocation.
          this.scheduler.after(0, () => invocation.whenStill(release));
        });
    });
  }

  request(invocation, call) {
    this.emit('call', call, invocation);
    return invocation.request(() => {
      if (this.outage?.(invocation.name, call) && this.count('outage')) throw new Error('injected: an outage');
      return this.#apply(call, this.fault);
    });
  }

  timers() {
    return this.table.items('looper#').filter(({ sk }) => sk.startsWith('entry#'));
  }

  /** Runs, with the sweep's schedule, until there is no work left. Throws if some is left after `mostMs`. */
  run(mostMs = 4 * 3_600_000) {
    const { scheduler, queues } = this;
    const end = scheduler.now + mostMs;
    const sweep = () => {
      const timers = this.timers();
      const isQueued = Object.values(queues).some(({ messages }) => messages.size > 0);
      if (!isQueued && this.#expected === 0 && timers.length === 0) return;
      assert.ok(scheduler.now <= end, `It does not come to rest: ${JSON.stringify(timers[0])}`);
      // Hours of waiting would be most of a run's work, so few of the sweeps that have nothing to find are made.
      const horizon = scheduler.now + SWEEP_INTERVAL_SECONDS * 1000;
      if (timers.some(({ sweepAt }) => sweepAt <= horizon) || chance(0.02))
        queues.wakeUps.send(JSON.stringify(SWEEP_PARCEL));
      scheduler.after(SWEEP_INTERVAL_SECONDS * 1000, sweep);
    };
    scheduler.after(between(1, SWEEP_INTERVAL_SECONDS) * 1000, sweep);
    return scheduler.run();
  }

  /** Starts something from outside, later. The run does not end before it has. */
  later(ms, action) {
    this.#expected++;
    this.scheduler.after(ms, async () => {
      await action();
      this.#expected--;
    });
  }

  #apply({ service, action, input }, fault) {
    if (service === 'dynamodb') return this.#applyToTable(action, input, fault);
    if (service === 'execute-api') return this.gateway.apply(action, input);
    if (action === 'PutObject') return void this.objects.set(input.Key, input.Body);
    if (action === 'DeleteObject') return void this.objects.delete(input.Key);
    if (action === 'GetObject') return { Body: { transformToByteArray: () => this.objects.get(input.Key) } };
    const queue = this.queues[input.QueueUrl.split('/')[0]];
    if (action === 'ChangeMessageVisibility') return queue.hide(input.ReceiptHandle, input.VisibilityTimeout * 1000);
    if (action === 'GetQueueAttributes') return { Attributes: {} };
    if (action === 'SendMessage') return void queue.deadLetters.push(input.MessageBody);
    const { Successful = [], Failed } = Object.groupBy(input.Entries, () =>
      fault('failedEntry') ? 'Failed' : 'Successful',
    );
    for (const { MessageBody, DelaySeconds } of Successful) queue.send(MessageBody, DelaySeconds);
    return { Successful, Failed };
  }

  #applyToTable(action, input, fault) {
    if (action === 'Query' && fault('shortPage')) {
      return this.table.apply(action, { ...input, Limit: Math.min(input.Limit ?? 3, between(1, 3)) });
    }
    if (action !== 'BatchGetItem') return this.table.apply(action, input);
    const { Keys, ...rest } = input.RequestItems.table;
    const { read = [], left = [] } = Object.groupBy(Keys, () => (fault('unprocessedKey') ? 'left' : 'read'));
    const reply = this.table.apply(action, { RequestItems: { table: { ...rest, Keys: read } } });
    return { ...reply, UnprocessedKeys: { table: { Keys: left } } };
  }
}
