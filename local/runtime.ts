import { createServer } from 'node:http';
import { createAggregate } from '../functions/aggregate/aggregate.ts';
import { createApi } from '../functions/api/api.ts';
import { MAX_BODY_BYTES } from '../functions/api/input.ts';
import { Problem, routePath, type UrlHandler } from '../functions/common/http.ts';
import { createDeliver } from '../functions/deliver/deliver.ts';
import { createFanout } from '../functions/fanout/fanout.ts';
import { createRelay } from '../functions/relay/relay.ts';
import { createStream, type StreamHandler } from '../functions/stream/stream.ts';
import { createWebhook } from '../functions/webhook/webhook.ts';
import type { AwsCall } from '../shared/aws/client.ts';
import { type Clock, systemClock } from '../shared/messaging/clock.ts';
import type { QueueHandler } from '../shared/messaging/sqs/receiver.ts';
import type { Runtime } from '../shared/runtime.ts';
import { STREAM_VARIABLE } from '../shared/settings/names.ts';
import { cacheSecrets } from '../shared/settings/secret-cache.ts';
import type { SecretSource, Secrets } from '../shared/settings/secrets.ts';
import { type Environment, readSettings, shownValue, toBoolean } from '../shared/settings/settings.ts';
import { StoreContext } from '../shared/store/context.ts';
import type { Telemetry } from '../shared/telemetry.ts';
import { UserError } from '../shared/user-error.ts';
import { type FunctionName, MAX_CALLBACK_BYTES, QUEUES, type QueueKind, type SecretGroup } from '../shared/wiring.ts';
import { type Backend, secretSourceOf, startBackend } from './backend.ts';
import { DataFolder } from './data-folder.ts';
import { emulatedAws } from './endpoint.ts';
import { keepDeletingExpired } from './expiry.ts';
import { functionUrl } from './function-url.ts';
import { type LocalGateway, startGateway } from './gateway/gateway.ts';
import { listen } from './listen.ts';
import { type Pollers, startPollers } from './pollers.ts';
import { limitChains, withChains } from './recursion-limit.ts';
import { localSecrets } from './secrets.ts';
import type { SimulatedMeta } from './simulated/meta/meta.ts';
import type { PushServices } from './simulated/push-services.ts';
import { simulationRoutes } from './simulated/routes.ts';
import { simulate } from './simulated/surroundings.ts';

const STREAM_PATH = '/stream';

/** Wraps each AWS request that a function makes. */
export type Interceptor = (call: AwsCall & { caller: FunctionName }, send: () => Promise<unknown>) => Promise<unknown>;

export interface LocalOptions {
  /** The port to listen on; 0 takes a free one. */
  port: number;
  /** The data folder. Without one, everything is kept in memory only. */
  dataDir?: string;
  env: Environment;
  telemetry: Telemetry;
  clock?: Clock;
  intercept?: Interceptor;
  /** Wraps the handlers of the queue-driven functions. */
  wrap?(handler: QueueHandler): QueueHandler;
}

/** The functions, running in this process. */
export interface Local {
  url: string;
  runtime: Runtime;
  secrets: Secrets;
  backend: Backend;
  pollers: Pollers;
  pushServices: PushServices;
  /** Missing if the stream is off. */
  gateway?: LocalGateway;
  meta?: SimulatedMeta;
  folder?: DataFolder;
  /** Lets running work finish, then closes everything. */
  stop(): Promise<void>;
}

/** Runs the real Lambda handlers against emulators. If the start fails, nothing is left running. */
export async function startLocal(options: LocalOptions): Promise<Local> {
  const cleanup = new AsyncDisposableStack();
  try {
    return { ...(await start(options, cleanup)), stop: () => cleanup.disposeAsync() };
  } catch (error) {
    await cleanup.disposeAsync();
    throw error;
  }
}

async function start(options: LocalOptions, cleanup: AsyncDisposableStack): Promise<Omit<Local, 'stop'>> {
  const { env, telemetry, clock = systemClock, wrap = (handler) => handler } = options;
  const settings = readSettings(env);
  const hasStream = readStreamSetting(env);
  const unavailable: UrlHandler = async () => new Problem(503, 'graphpush is starting or stopping.').toResult();
  let route = unavailable;
  let upgrade: LocalGateway['upgrade'] | undefined;
  const server = createServer(
    // Any other request that asks for an upgrade, as some HTTP/2 clients do, is answered as it is.
    { shouldUpgradeCallback: ({ url = '' }) => upgrade !== undefined && isStream(url) },
    functionUrl(
      (event) => route(event),
      (path) => (isWebhook(path) ? MAX_CALLBACK_BYTES : MAX_BODY_BYTES),
    ),
  );
  server.on('upgrade', (...request) => upgrade?.(...request));
  const url = await listen(server, options.port);
  cleanup.defer(() => server.close().closeAllConnections());

  const folder = options.dataDir === undefined ? undefined : new DataFolder(options.dataDir);
  cleanup.defer(() => folder?.close());
  const surroundings = await simulate({ settings, secrets: localSecrets(env, folder) }, url, clock, cleanup, folder);
  const { secrets, pushServices, meta } = surroundings;
  const backend = await startBackend(folder?.path, cleanup, env);

  const gateway = hasStream ? await startGateway((event) => stream(event), { clock, telemetry }) : undefined;
  cleanup.defer(() => gateway?.stop());
  const streamUrl = gateway && `${surroundings.settings.publicUrl}${STREAM_PATH}`.replace(/^http/, 'ws');

  const runtime: Runtime = {
    resources: { ...backend.resources, streamUrl },
    aws: backend.aws,
    gateway: gateway && emulatedAws(gateway.endpoint),
    settings: surroundings.settings,
    secrets: await secretSourceOf(backend, secrets, { clock, telemetry }),
    clock,
    telemetry,
  };
  const of = (caller: FunctionName): Runtime => withChains(interceptedAs(caller, runtime, options.intercept));
  const services = [...pushServices.channels, ...(meta ? ['meta'] : [])];
  const simulation = { services, routes: simulationRoutes(surroundings, new StoreContext(runtime)) };
  const webhook = createWebhook(of('webhook'));
  const api = createApi(of('api'), simulation);
  const stream: StreamHandler = createStream(of('stream'));
  const deliver = createDeliver(of('deliver'));
  cleanup.defer(deliver.close);
  const relay = createRelay(of('relay'));
  cleanup.defer(relay.close);
  const consumers = { aggregate: createAggregate(of('aggregate')), fanout: createFanout(of('fanout')), deliver, relay };
  const handlerOf = (queue: QueueKind): QueueHandler => {
    const { consumer } = QUEUES[queue];
    return wrap(limitChains(consumer, consumers[consumer], telemetry));
  };
  const pollers = startPollers(runtime, handlerOf, backend.outside.sqs !== undefined);
  cleanup.defer(pollers.stop);
  // Runs the timers that fell due while graphpush was stopped.
  if (folder) await pollers.sweep();
  if (folder) cleanup.defer(keepDeletingExpired(backend, runtime));

  route = (event) => (isWebhook(event.rawPath) ? webhook(event) : api(event));
  upgrade = gateway?.upgrade;
  cleanup.defer(() => {
    route = unavailable;
    upgrade = undefined;
  });
  return { url, runtime, secrets, backend, pollers, pushServices, gateway, meta, folder };
}

function isWebhook(path: string): boolean {
  return routePath(path) === '/webhook';
}

function isStream(url: string): boolean {
  return routePath(url.split('?')[0] ?? '') === STREAM_PATH;
}

function readStreamSetting(env: Environment): boolean {
  const text = env[STREAM_VARIABLE]?.trim() || 'true';
  const isOn = toBoolean(text);
  if (isOn === undefined)
    throw new UserError(`${STREAM_VARIABLE} is "${shownValue(text)}", but must be true or false.`);
  return isOn;
}

function interceptedAs(caller: FunctionName, runtime: Runtime, interceptor: Interceptor | undefined): Runtime {
  if (!interceptor) return runtime;
  const intercept = (call: AwsCall, send: () => Promise<unknown>) => interceptor({ ...call, caller }, send);
  const { sqs, s3, dynamodb } = runtime.aws;
  const aws = { sqs: { ...sqs, intercept }, s3: { ...s3, intercept }, dynamodb: { ...dynamodb, intercept } };
  // On AWS, reading a secret is a request too.
  const read = (SecretId: SecretGroup): Promise<unknown> =>
    intercept({ service: 'secretsmanager', action: 'GetSecretValue', input: { SecretId } }, () =>
      runtime.secrets(SecretId),
    );
  const gateway = runtime.gateway && { ...runtime.gateway, intercept };
  return { ...runtime, aws, gateway, secrets: cacheSecrets(read as SecretSource, runtime) };
}
