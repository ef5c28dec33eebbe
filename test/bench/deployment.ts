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

/** Queues are not read before `started` resolves. `feeds` has batch sizes, by queue, other than the default ones. */
export async function deploy(variables, options = {}) {
  const { concurrency = 1, cpuShare = 1, started = undefined, feeds = {}, hasStream = undefined } = options;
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
    const environment = cleanup.use(await startEnvironment(name, { env, cpuShare }));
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

  async function startFunction(name) {
    const idle = await Promise.all(Array.from({ length: concurrency }, () => startMeasured(name)));
    const limit = pLimit(concurrency);
    return (event) =>
      limit(() => {
        const invoke = idle.shift();
        return invoke(event).finally(() => idle.push(invoke));
      });
  }

  const webhook = await startFunction('webhook');
  const stream = gateway && (await startFunction('stream'));
  cleanup.defer(() => gateway?.stop());
  for (const queue of Object.keys(resources.queues)) {
    if (queue === 'webhooks' && !variables.GRAPHPUSH_WEBHOOK_EXTRA_ORIGINS) continue;
    const { consumer, batchSize } = QUEUES[kindOf(queue)];
    const handler = await startFunction(consumer);
    const stop = new AbortController();
    const limits = {
      batchSize: feeds[queue] ?? batchSize,
      concurrency,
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
