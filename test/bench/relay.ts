// What a relay costs Meta's wait, and what a server of the user's that hangs costs everyone else.
import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { createWebhook } from '../../functions/webhook/webhook.ts';
import { toEvent } from '../../local/function-url.ts';
import { listen } from '../../local/listen.ts';
import { headersFor } from '../../local/post-callback.ts';
import { systemClock } from '../../shared/messaging/clock.ts';
import { newSecret } from '../../shared/push/webhook.ts';
import { sample } from '../../shared/samples/samples.ts';
import { readSettings } from '../../shared/settings/settings.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { WebhookSecrets } from '../../shared/store/audiences/webhook-secrets.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { probe } from './delay.ts';
import { deploy } from './deployment.ts';
import { compare, elapsed, inChildProcess, quantile, silent } from './measure.ts';

/** As in the other models. The emulator's own time comes on top. */
const REQUEST_MS = 10;

async function* acknowledging() {
  const variables = { GRAPHPUSH_RELAY_URLS: 'http://127.0.0.1:0/one,http://127.0.0.1:0/two' };
  using backend = await inChildProcess('backend-process.ts', JSON.stringify(variables));
  const calls = [];
  async function intercept(call, send) {
    calls.push(call.input.QueueUrl);
    await new Promise((resolve) => setTimeout(resolve, REQUEST_MS));
    return send();
  }
  const webhookWith = (queues) =>
    createWebhook({
      resources: { ...backend.resources, queues },
      aws: { sqs: { ...backend.aws.sqs, intercept }, s3: { ...backend.aws.s3, intercept } },
      settings: readSettings(variables),
      secrets: async () => ({ appSecrets: ['secret'] }),
      clock: systemClock,
      telemetry: silent,
    });
  const relaying = webhookWith(backend.resources.queues);
  const plain = webhookWith({ changes: backend.resources.queues.changes });

  for (const count of [1, 1000]) {
    const { body } = sample('whatsapp.message', { count });
    const event = toEvent(
      { method: 'POST', url: '/webhook', headers: { host: 'bench', ...headersFor(body, 'secret') } },
      Buffer.from(body),
    );
    const post = (webhook) => async () => assert.equal((await webhook(event)).statusCode, 200);
    calls.length = 0;
    await post(relaying)();
    yield {
      figure: `AWS requests for each queue, for ${count} x a message and two receivers`,
      value: calls.length / new Set(calls).size,
      atMost: 1,
    };
    const { on, off } = await compare(
      { on: post(relaying), off: post(plain) },
      { rounds: 101, warmUps: 30, cost: elapsed },
    );
    yield {
      figure: "Meta's wait, against without the relay",
      value: on / off,
      // Three requests in turn would take three times as long. Side by side, only their CPU time adds up.
      atMost: 1.25,
      detail: `${on.toFixed(1)} ms against ${off.toFixed(1)} ms`,
    };
  }
}

/** The first receiver of the relay and a webhook for every topic are one server, which can be made to hang. */
async function* hanging() {
  let hangs = false;
  const arrivals = [];
  const faulty = createServer((request, response) => hangs || request.resume().on('end', () => response.end()));
  const healthy = createServer(async (request, response) => {
    arrivals.push(Date.now() - (await new Response(request).json()).entry[0].time);
    response.end();
  });
  const origin = await listen(faulty);
  await using cleanup = new AsyncDisposableStack();
  const variables = {
    GRAPHPUSH_WINDOW_SECONDS: '1',
    GRAPHPUSH_RELAY_URLS: `${origin},${await listen(healthy)}`,
    GRAPHPUSH_WEBHOOK_EXTRA_ORIGINS: origin,
    // Each failed try would print a warning.
    POWERTOOLS_LOG_LEVEL: 'ERROR',
  };
  const deployment = cleanup.use(await deploy(variables, { concurrency: 2 }));
  cleanup.defer(() => [faulty, healthy].map((server) => server.close().closeAllConnections()));
  const context = new StoreContext({ ...deployment, clock: systemClock });
  await new Devices(context).register('crm', { channel: 'webhook', url: `${origin}/hooks` });
  await new WebhookSecrets(context).start('crm', newSecret());
  await new Subscriptions(context).put('crm', { topic: '*', isWebhook: true });

  async function delays() {
    arrivals.length = 0;
    const { total } = await probe(deployment, 100, 300);
    return { "a quiet topic's delay": total, "the other receiver's delay": [...arrivals] };
  }
  await probe(deployment, 20, 100);
  const calm = await delays();
  hangs = true;
  for (const [what, during] of Object.entries(await delays())) {
    for (const [name, q] of Object.entries({ median: 0.5, '99th percentile': 0.99 })) {
      yield {
        figure: `${what} while a receiver and a webhook hang, against while they answer, ${name}`,
        value: quantile(during, q) / quantile(calm[what], q),
        atMost: what.includes('topic') ? 2 : undefined,
        detail: `${quantile(during, q)} ms against ${quantile(calm[what], q)} ms`,
      };
    }
  }
}

export async function* measure() {
  yield* acknowledging();
  yield* hanging();
}
