// The built bundles, each in a process of its own as on Lambda, around emulators and simulated services in this one.

import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import pLimit from 'p-limit';
import { toEvent } from '../../local/function-url.ts';
import { startGateway } from '../../local/gateway/gateway.ts';
import { listen } from '../../local/listen.ts';
import { localSecrets } from '../../local/secrets.ts';
import { startPushServices } from '../../local/simulated/push-services.ts';
import { signCallback } from '../../shared/callbacks/signature.ts';
import { systemClock } from '../../shared/messaging/clock.ts';
import { poll } from '../../shared/messaging/sqs/poller.ts';
import { readSettings, SETTING_VARIABLES } from '../../shared/settings/settings.ts';
import { FUNCTIONS, kindOf, QUEUES } from '../../shared/wiring.ts';
import { environmentOf, startEnvironment } from './environment.ts';
import { inChildProcess } from './measure.ts';

/** The most messages that SQS gives in one receive. */
const PER_RECEIVE = 10;

/** Makes one invocation of every `count` receives, as a batching window does. */
function joinReceives(handler, count) {
  let next = { Records: [], receives: 0, ...Promise.withResolvers() };
  return async ({ Records }) => {
    const joined = next;
    joined.Records.push(...Records);
    if (++joined.receives === count) {
      next = { Records: [], receives: 0, ...Promise.withResolvers() };
      joined.resolve(handler({ Records: joined.Records }));
    }
    const own = new Set(Records.map(({ messageId }) => messageId));
    const { batchItemFailures } = await joined.promise;
    return { batchItemFailures: batchItemFailures.filter(({ itemIdentifier }) => own.has(itemIdentifier)) };
  };
}

/** Queues are not read before `started` resolves. `feeds` has batch sizes, by queue, other than the default ones. */
export async function deploy(variables, options = {}) {
  const { concurrency = 1, started = undefined, feeds = {}, hasStream = undefined, cpuShare, heapMb } = options;
  const cleanup = new AsyncDisposableStack();
  const { aws, resources } = cleanup.use(await inChildProcess('backend-process.ts', JSON.stringify(variables)));
  const services = await startPushServices(
    { settings: readSettings(variables), secrets: localSecrets({}) },
    systemClock,
  );
  cleanup.defer(services.stop);
  const secretsManager = createServer(async (request, response) => {
    response.end(JSON.stringify({ SecretString: JSON.stringify(services.secrets[(await json(request)).SecretId]) }));
  });
  cleanup.defer(() => secretsManager.close().closeAllConnections());
  const gateway =
    hasStream && (await startGateway((event) => stream(event), { clock: systemClock, telemetry: console }));
  const sockets = createServer().on('upgrade', (...request) => gateway.upgrade(...request));
  cleanup.defer(() => sockets.close());
  // The functions reach the gateway at this address. Devices reach it at `sockets`.
  const streamUrl = gateway ? gateway.endpoint.replace('http', 'ws') : undefined;
  const env = environmentOf(
    { aws, resources: { ...resources, streamUrl } },
    {
      ...Object.fromEntries(
        Object.entries(SETTING_VARIABLES).map(([name, variable]) => [variable, String(services.settings[name] ?? '')]),
      ),
      POWERTOOLS_LOG_LEVEL: variables.POWERTOOLS_LOG_LEVEL,
      AWS_ENDPOINT_URL_SECRETS_MANAGER: await listen(secretsManager),
    },
  );

  const usage = { peakMb: {}, cpuSeconds: 0, longestMs: {}, failed: 0 };
  async function startMeasured(name) {
    const environment = cleanup.use(await startEnvironment(name, { env, cpuShare, heapMb }));
    return async (event) => {
      const start = performance.now();
      const reply = await environment.invoke(event);
      usage.peakMb[name] = reply.peakMb;
      usage.cpuSeconds += reply.cpuSeconds;
      usage.longestMs[name] = Math.max(usage.longestMs[name] ?? 0, performance.now() - start);
      usage.failed += reply.result.batchItemFailures?.length ?? 0;
      return reply.result;
    };
  }

  const running = new Set();
  async function startFunction(name) {
    const idle = await Promise.all(Array.from({ length: concurrency }, () => startMeasured(name)));
    const limit = pLimit(concurrency);
    return (event) =>
      limit(() => {
        const invoke = idle.shift();
        const invocation = invoke(event).finally(() => {
          running.delete(invocation);
          idle.push(invoke);
        });
        running.add(invocation);
        return invocation;
      });
  }

  const webhook = await startFunction('webhook');
  const stream = gateway && (await startFunction('stream'));
  cleanup.defer(() => gateway?.stop());
  for (const queue of Object.keys(resources.queues)) {
    if (queue === 'webhooks' && !variables.GRAPHPUSH_WEBHOOK_EXTRA_ORIGINS) continue;
    const { consumer, batchSize } = QUEUES[kindOf(queue)];
    const fed = feeds[queue] ?? batchSize;
    const receives = Math.ceil(fed / PER_RECEIVE);
    const handler = joinReceives(await startFunction(consumer), receives);
    const stop = new AbortController();
    const limits = {
      batchSize: Math.min(fed, PER_RECEIVE),
      concurrency: concurrency * receives,
      timeoutSeconds: FUNCTIONS[consumer].timeoutSeconds,
    };
    const polled = {
      aws: aws.sqs,
      ...resources.queues[queue],
      handler,
      ...limits,
      logger: console,
      signal: stop.signal,
    };
    const polling = Promise.resolve(started).then(() => poll(polled));
    cleanup.defer(() => stop.abort() ?? polling);
  }

  return {
    ...{ aws, resources, services, usage },
    streamUrl: (await listen(sockets)).replace('http', 'ws'),
    /** An invocation can outlast the last push that it caused, and is in `usage` only once it has ended. */
    settle: () => Promise.all(running),
    async send({ body }) {
      const headers = {
        host: 'bench',
        'content-type': 'application/json',
        'x-hub-signature-256': signCallback(body, services.secrets.meta.appSecrets[0]),
      };
      assert.equal(
        (await webhook(toEvent({ method: 'POST', url: '/webhook', headers }, Buffer.from(body)))).statusCode,
        200,
      );
    },
    [Symbol.asyncDispose]: () => cleanup.disposeAsync(),
  };
}
