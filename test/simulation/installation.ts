// The real functions in a simulated cloud, with Meta before them and push services behind.
import { createAggregate } from '../../functions/aggregate/aggregate.ts';
import { createApi } from '../../functions/api/api.ts';
import { createDeliver } from '../../functions/deliver/deliver.ts';
import { createFanout } from '../../functions/fanout/fanout.ts';
import { createStream } from '../../functions/stream/stream.ts';
import { createWebhook } from '../../functions/webhook/webhook.ts';
import { toEvent } from '../../local/function-url.ts';
import { signCallback } from '../../shared/callbacks/signature.ts';
import { recordOf } from '../../shared/json.ts';
import { CHANNEL_NAMES } from '../../shared/push/channel.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { oneOf } from './cloud/chance.ts';
import { Cloud, SECRET } from './cloud/cloud.ts';

/** What creates each function, from the modules' exports. The push services are the cloud's. */
export function functionsOf(exported) {
  return {
    webhook: exported.createWebhook,
    aggregate: exported.createAggregate,
    fanout: exported.createFanout,
    stream: exported.createStream,
    api: (runtime) => exported.createApi(runtime),
    deliver(runtime, current) {
      const send = (registration, push) =>
        current()
          .request(current().cloud.pushService(registration.token, push, current().startedAt))
          .catch(() => ({ status: 'retry', reason: 'No answer', afterSeconds: 0 }))
          .finally(() => current().cloud.scheduler.sleep(current().cloud.pushMs));
      return exported.createDeliver(runtime, { get: async () => recordOf(CHANNEL_NAMES, () => ({ send })) });
    },
  };
}

export const FUNCTIONS = functionsOf({
  createWebhook,
  createAggregate,
  createFanout,
  createStream,
  createApi,
  createDeliver,
});

export class Installation extends Cloud {
  /** What the push services were asked and answered. */
  sends = [];
  /** The batches that apps got on their streams, each with when it was acknowledged, if it was. */
  frames = [];
  providerIsDown = false;

  /** `pushMs` is how much longer a push takes than a request to AWS. */
  constructor({ pushMs = 0, ...options } = {}) {
    super({ functions: FUNCTIONS, ...options });
    this.pushMs = pushMs;
    this.store = new StoreContext(this.directRuntime());
  }

  /** `since` is when the invocation that sends the push began. */
  pushService(token, push, since) {
    return () => {
      const outcome = this.#outcome();
      this.sends.push({ ...push, token, status: outcome.status, since, at: this.scheduler.now });
      return outcome;
    };
  }

  /** Whether the callback was acknowledged. */
  async post(body, secret = SECRET) {
    const headers = { 'x-hub-signature-256': signCallback(body, secret) };
    return (await this.#fetch('webhook', 'POST', '/webhook', headers, body))?.statusCode === 200;
  }

  callApi(method, path, json = {}, key = SECRET) {
    const body = method === 'DELETE' || method === 'GET' ? '' : JSON.stringify(json);
    return this.#fetch('api', method, `/v1${path}`, { authorization: `Bearer ${key}` }, body);
  }

  #fetch(name, method, url, headers, body) {
    const all = { ...headers, host: 'simulation', 'content-type': 'application/json' };
    return this.invoke(name, toEvent({ method, url, headers: all }, Buffer.from(body)));
  }

  #outcome() {
    if (this.providerIsDown && this.count('providerOutage')) {
      return { status: 'retry', reason: 'Down', afterSeconds: oneOf(0, 30, 1000) };
    }
    if (!this.fault('providerRefusal')) return { status: 'sent' };
    return {
      status: oneOf('retry', 'retry', 'retry', 'gone', 'rejected', 'misconfigured'),
      reason: 'No',
      afterSeconds: 0,
    };
  }
}
