import type { Sample } from '../../shared/samples/samples.ts';
import { unknownSettings } from '../../shared/settings/names.ts';
import { type Environment, overlay } from '../../shared/settings/settings.ts';
import type { SubjectPreferences } from '../../shared/store/audiences/device.ts';
import type { Fields, Telemetry } from '../../shared/telemetry.ts';
import { ApiClient } from '../api-client.ts';
import { needNode24 } from '../emulators/emulators.ts';
import { postCallback } from '../post-callback.ts';
import type { Interceptor, Local } from '../runtime.ts';
import type { SimulatedMeta } from '../simulated/meta/meta.ts';
import { type DeviceOptions, TestDevice } from './device.ts';
import { explainSilence } from './explain.ts';
import { TestSubject } from './subject.ts';
import { Timeline } from './timeline.ts';

export interface PipelineOptions {
  /** A batch closes this long after its first change. Defaults to 5. */
  windowSeconds?: number;
  /** A batch closes at once when it holds this many changes. Defaults to 1000. */
  maxChanges?: number;
  /** Other settings, as `graphpush dev` takes them. The process's own environment is never read. */
  env?: Environment;
  /** Keeps the data here instead of in memory. */
  dataDir?: string;
  /** Wraps each AWS request that a function makes, to count or to fail it. */
  intercept?: Interceptor;
}

export interface SubjectOptions extends SubjectPreferences {
  id?: string;
  topics?: string[];
}

export interface LogEntry extends Fields {
  level: 'info' | 'warn' | 'error' | 'metric';
  message: string;
}

/**
 * Starts the whole pipeline, isolated, on free ports.
 *
 * @example
 * const pipeline = await startPipeline({ windowSeconds: 3600 });
 * const comments = sample('page.comment', { count: 12 });
 * const phone = await pipeline.addDevice({ topics: [comments.topic] });
 * await pipeline.send(comments);
 * await pipeline.advance(3_600_000);
 * assert.equal((await phone.nextPush()).body, '12 comments');
 * await pipeline.stop();
 */
export async function startPipeline(options: PipelineOptions = {}): Promise<TestPipeline> {
  const { windowSeconds, maxChanges, dataDir, intercept, env: variables, ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown)
    throw new TypeError(
      `There is no option "${unknown}". There are: windowSeconds, maxChanges, env, dataDir, intercept`,
    );
  const env = overlay(
    { GRAPHPUSH_WINDOW_SECONDS: windowSeconds?.toString(), GRAPHPUSH_MAX_CHANGES: maxChanges?.toString() },
    variables,
  );
  for (const warning of unknownSettings(env, "startPipeline's env")) process.emitWarning(warning);
  const log: LogEntry[] = [];
  const timeline = new Timeline();
  const { clock, watch: wrap } = timeline;
  needNode24();
  const { startLocal } = await import('../runtime.ts');
  const local = await startLocal({ port: 0, dataDir, env, telemetry: recordTo(log), clock, intercept, wrap });
  return new TestPipeline(local, timeline, log);
}

/** A running pipeline. `startPipeline` makes one. */
export class TestPipeline implements AsyncDisposable {
  /** The origin of the callback URL and the API. */
  readonly url: string;
  /** Calls `/v1` with the API key. */
  readonly api: ApiClient;
  readonly appSecret: string;
  /** What the functions have logged and measured. */
  readonly log: LogEntry[];
  /** @internal */
  readonly local: Local;
  readonly #timeline: Timeline;
  readonly #sent: (Sample | string)[] = [];
  #devices = 0;
  #subjects = 0;

  /** @internal */
  constructor(local: Local, timeline: Timeline, log: LogEntry[]) {
    this.url = local.url;
    this.api = new ApiClient(local.url, local.secrets.api.apiKey ?? '');
    this.appSecret = local.secrets.meta.appSecrets?.[0] ?? '';
    this.log = log;
    this.local = local;
    this.#timeline = timeline;
  }

  /** The simulated Graph API and login dialog. */
  get meta(): SimulatedMeta {
    if (!this.local.meta) throw new Error('Meta is not simulated while GRAPHPUSH_APP_ID is set');
    return this.local.meta;
  }

  /** The pipeline's time, in milliseconds. */
  now(): number {
    return this.#timeline.clock.now();
  }

  async addDevice(options: DeviceOptions = {}): Promise<TestDevice> {
    const {
      id = `device-${++this.#devices}`,
      channel = 'webpush',
      topics = [],
      kinds,
      fields,
      ...preferences
    } = options;
    const simulated = this.local.pushServices.addDevice(channel);
    await this.api.call('PUT', `/devices/${id}`, { ...simulated.registration, ...preferences });
    for (const topic of [topics].flat()) {
      await this.api.call('PUT', `/devices/${id}/subscriptions/${encodeURIComponent(topic)}`, { kinds, fields });
    }
    const device: TestDevice = new TestDevice(id, simulated, () =>
      explainSilence(this.api, id, device.inbox, this.log, this.now()),
    );
    return device;
  }

  /** Makes a subject: a person with topics, devices and an inbox. */
  async addSubject(options: SubjectOptions = {}): Promise<TestSubject> {
    const { id = `subject-${++this.#subjects}`, topics = [], ...preferences } = options;
    await this.api.call('PUT', `/subjects/${encodeURIComponent(id)}`, { topics: [topics].flat(), ...preferences });
    return new TestSubject(id, this.url, this.api, (device) => this.addDevice(device));
  }

  /** Signs and posts a callback, and returns the response whatever its status. */
  post(callback: Sample | string | Uint8Array<ArrayBuffer>): Promise<Response> {
    const body = typeof callback === 'object' && 'body' in callback ? callback.body : callback;
    if (typeof body !== 'string' && !ArrayBuffer.isView(body))
      throw new TypeError('A callback is a sample, or its JSON as text: JSON.stringify it');
    return postCallback(`${this.url}/webhook`, body, this.appSecret);
  }

  /** Signs and posts callbacks, all at once, and waits until the pipeline has done all that is due. */
  async send(...callbacks: (Sample | string)[]): Promise<void> {
    this.#sent.push(...callbacks);
    for (const response of await Promise.all(callbacks.map((callback) => this.post(callback)))) {
      const text = await response.text();
      if (!response.ok) throw new Error(`The callback was answered with ${response.status}: ${text}`);
    }
    await this.settle();
  }

  /** Sends every callback so far again, newest first, as Meta does when it has missed the answers. */
  redeliver(): Promise<void> {
    return this.send(...this.#sent.splice(0).reverse());
  }

  /** Waits until the pipeline has done all that is due. */
  async settle(): Promise<void> {
    await this.#timeline.settle(this.local);
  }

  /** Moves time on. Windows close and retries run on the way, each at its own time. */
  advance(ms: number): Promise<void> {
    return this.#timeline.advance(this.local, ms);
  }

  stop(): Promise<void> {
    return this.local.stop();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }
}

function recordTo(log: LogEntry[]): Telemetry {
  const at = (level: LogEntry['level']) => (message: string, fields?: Fields) =>
    void log.push({ ...fields, level, message });
  return {
    info: at('info'),
    warn: at('warn'),
    error: at('error'),
    metric: (name, value, dimensions) => at('metric')(name, { value, ...dimensions }),
  };
}
