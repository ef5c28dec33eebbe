// An installation whose relay and channels are the real ones, down to their HTTP requests.
import assert from 'node:assert/strict';
import { Webhook } from 'standardwebhooks';
import { createDeliver } from '../../../functions/deliver/deliver.ts';
import { createRelay } from '../../../functions/relay/relay.ts';
// Loaded now, since virtual time would not wait for the webhook to load it.
import '../../../functions/webhook/relaying.ts';
import { createExpo } from '../../../shared/push/expo.ts';
import { createWebhookChannel } from '../../../shared/push/webhook.ts';
import { queueNamesOf } from '../../../shared/wiring.ts';
import { failRun } from '../bounds.ts';
import { between, oneOf } from '../cloud/chance.ts';
import { urlsOf } from '../cloud/cloud.ts';
import { FUNCTIONS, Installation } from '../installation.ts';

export const RECEIVERS = ['http://bot.test', 'http://crm.test'];
export const HOOKS = 'http://hooks.test';
const EXPO = 'http://expo.test';
const SETTINGS = { relayUrls: RECEIVERS.map((origin) => `${origin}/meta?key=1`), webhookExtraOrigins: [HOOKS] };

export const expoToken = (id) => `ExponentPushToken[${id}]`;

/** Each request is one of the invocation's, and so meets its crashes, lost replies and resends. */
function posterOf(current) {
  async function post(origin, request) {
    const invocation = current();
    const { cloud } = invocation;
    const hangs = cloud.hanging === origin || cloud.fault('serverHang');
    const serve = () => (cloud.hanging === origin ? undefined : cloud.serve(origin, request));
    const reply = await invocation.request(serve).catch(() => undefined);
    if (hangs) await cloud.scheduler.sleep(Math.min(request.deadline - invocation.now(), 15_000));
    return reply && !hangs ? { headers: {}, body: '', ...reply } : { failure: 'No answer' };
  }
  return { post, close() {} };
}

const REAL = {
  ...FUNCTIONS,
  relay: (runtime, current) => createRelay(runtime, posterOf(current)),
  deliver(runtime, current) {
    const options = { clock: runtime.clock, poster: posterOf(current) };
    // New ones for each page, since a crash takes with it what a channel holds in memory.
    const get = async () => ({
      expo: createExpo({ ...options, origin: EXPO }),
      webhook: createWebhookChannel({ ...options, extraOrigins: [HOOKS] }),
    });
    return createDeliver(runtime, { get });
  },
};

/** The queues and functions of a stack with, or without, a queue for webhooks. */
const SHAPES = [false, true].map((hasWebhooks) => {
  const queueNames = queueNamesOf({ hasWebhooks, receivers: RECEIVERS.length });
  const within = (create) => (runtime, current) => {
    const resources = { ...runtime.resources, queues: urlsOf(queueNames) };
    return create({ ...runtime, resources, settings: { ...runtime.settings, ...SETTINGS } }, current);
  };
  return {
    queueNames,
    functions: Object.fromEntries(Object.entries(REAL).map(([name, create]) => [name, within(create)])),
  };
});

const RECEIPT_ERRORS = {
  gone: 'DeviceNotRegistered',
  retry: 'MessageRateExceeded',
  misconfigured: 'InvalidCredentials',
};

export class BackEndInstallation extends Installation {
  /** The callbacks that the relay's receivers have taken. */
  relayed = [];
  /** The one secret that each webhook's back end verifies with. */
  secrets = new Map();
  /** The origin that answers nothing at all. */
  hanging = undefined;
  #receipts = new Map();

  constructor({ hasWebhookQueue = true, ...options } = {}) {
    super({ ...options, ...SHAPES[Number(hasWebhookQueue)] });
  }

  serve(origin, request) {
    const isRefused = (this.providerIsDown && this.count('providerOutage')) || this.fault('serverRefusal');
    if (origin === HOOKS) return this.#serveWebhook(request, isRefused);
    if (isRefused) return { status: origin === EXPO ? oneOf(429, 503) : oneOf(301, 401, 404, 500) };
    if (origin === EXPO) return { status: 200, body: JSON.stringify({ data: this.#serveExpo(request) }) };
    this.relayed.push({ ...request, origin, body: request.body.toString(), at: this.scheduler.now });
    return { status: 200 };
  }

  #serveWebhook({ path, headers, body }, isRefused) {
    const token = path.slice(1);
    const id = headers['webhook-id'];
    // The package's own check of the time would go by this machine's clock.
    const signature = new Webhook(this.secrets.get(token)).sign(
      id,
      new Date(headers['webhook-timestamp'] * 1000),
      body,
    );
    if (!headers['webhook-signature'].split(' ').includes(signature))
      failRun(this, 'A back end could not verify a request');
    const [status, code] = isRefused
      ? oneOf(['retry', 503], ['retry', 429], ['retry', 500], ['rejected', 400], ['gone', 410])
      : ['sent', 204];
    this.sends.push({ ...JSON.parse(body).data, token, id, status, at: this.scheduler.now });
    return { status: code };
  }

  /** A send's `status` is what its receipt says, or will say. */
  #serveExpo({ path, body }) {
    const { now } = this.scheduler;
    if (path.endsWith('/getReceipts')) {
      const ready = JSON.parse(body).ids.filter((id) => this.#receipts.get(id)?.readyAt <= now);
      return Object.fromEntries(ready.map((id) => [id, this.#receipts.get(id).receipt]));
    }
    assert.ok(JSON.parse(body).length <= 100);
    return JSON.parse(body).map(({ to, data }) => {
      const id = `ticket-${this.sends.length}`;
      const status = this.fault('badReceipt') ? oneOf(...Object.keys(RECEIPT_ERRORS)) : 'sent';
      const receipt =
        status === 'sent' ? { status: 'ok' } : { status: 'error', details: { error: RECEIPT_ERRORS[status] } };
      this.#receipts.set(id, { receipt, readyAt: now + between(1, this.fault('lateReceipt') ? 40 : 10) * 60_000 });
      this.sends.push({ ...data, token: /\[(.*)\]/.exec(to)[1], status, at: now });
      return { status: 'ok', id };
    });
  }
}
