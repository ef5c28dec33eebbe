import { createServer } from 'node:http';
import { Hono } from 'hono';
import { handle } from 'hono/aws-lambda';
import type { UrlHandler } from '../../../functions/http.ts';
import { idOf, objectOf } from '../../../shared/graph/change.ts';
import { SAMPLE_IDS, type Sample, toMetaJson } from '../../../shared/graph/samples.ts';
import { signRequest } from '../../../shared/graph/signed-request.ts';
import type { JsonObject } from '../../../shared/json.ts';
import type { Clock } from '../../../shared/messaging/clock.ts';
import { functionUrl } from '../../function-url.ts';
import { listen } from '../../listen.ts';
import { postCallback } from '../../post-callback.ts';
import { loginDialog } from './dialog.ts';
import { graphApi } from './graph-api.ts';
import { MetaRefusal, World } from './world.ts';

/** Meta, as far as graphpush deals with it: the Graph API, the login dialog, and the callbacks that it makes. */
export class SimulatedMeta extends World {
  origin = '';
  /** Each call so far, such as `GET /v26.0/me`. */
  readonly calls: string[] = [];
  readonly #apiUrl: string;
  readonly #server = createServer();
  readonly #refusals: MetaRefusal[] = [];

  /** @internal `apiUrl` is what the app's dashboard would hold. */
  constructor(appSecret: string, apiUrl: string, clock: Clock) {
    super(appSecret, clock);
    this.#apiUrl = apiUrl;
    const app = new Hono({ strict: false }).use(async (c, next) => {
      this.calls.push(`${c.req.method} ${c.req.path}`);
      const refusal = this.#refusals.shift();
      if (refusal) throw refusal;
      await next();
    });
    app.route('/:version', loginDialog(this, `${apiUrl}/login/callback`));
    app.route(
      '/:version',
      graphApi(this, () => this.origin),
    );
    app.onError(({ message, code = 1, subcode }: Partial<MetaRefusal>, c) =>
      c.json({ error: { message, type: 'OAuthException', code, error_subcode: subcode } }, 400),
    );
    this.#server.on('request', functionUrl(handle(app) as unknown as UrlHandler));
  }

  /** @internal */
  async start(): Promise<this> {
    this.origin = await listen(this.#server);
    return this;
  }

  /** @internal */
  stop(): void {
    this.#server.close().closeAllConnections();
  }

  /** What a login inside an app would give. */
  userToken(userId = SAMPLE_IDS.user): string {
    return this.mint({ userId, scopes: ['pages_show_list'] });
  }

  /** Answers the next call with this error. */
  refuseNext(code: number, message: string): void {
    this.#refusals.push(new MetaRefusal(code, message));
  }

  /** Sends a callback, if the app is subscribed to its object and, for a Page or account, installed there. */
  async emit({ topic, body }: Sample): Promise<boolean> {
    const [object = '', id = ''] = topic.split(':');
    const subscription = this.subscriptions.get(object);
    const installed = this.subscribedApps.has(id) || (object !== 'page' && object !== 'whatsapp_business_account');
    return Boolean(
      subscription?.active && installed && (await postCallback(subscription.callbackUrl, body, this.appSecret)).ok,
    );
  }

  /** Changes an object, and reports the subscribed fields among these by name only. */
  update(topic: string, fields: JsonObject): Promise<boolean> {
    const [object, id] = [objectOf(topic), idOf(topic)];
    this.objects.set(id, { ...this.objects.get(id), ...fields });
    const changed_fields = Object.keys(fields).filter((field) =>
      this.subscriptions.get(object)?.fields.includes(field),
    );
    return this.emit({
      topic,
      body: toMetaJson({ object, entry: [{ id, uid: id, time: this.#seconds(), changed_fields }] }),
    });
  }

  /** The user removes the app. */
  deauthorize(userId = SAMPLE_IDS.user): Promise<Response> {
    this.user(userId).removals++;
    return this.#postSigned('deauthorize', userId);
  }

  requestDeletion(userId = SAMPLE_IDS.user): Promise<Response> {
    return this.#postSigned('deletion', userId);
  }

  #postSigned(path: string, user_id: string): Promise<Response> {
    const body = new URLSearchParams({
      signed_request: signRequest({ user_id, issued_at: this.#seconds() }, this.appSecret),
    });
    return fetch(`${this.#apiUrl}/meta/${path}`, { method: 'POST', body });
  }

  #seconds(): number {
    return Math.floor(this.clock.now() / 1000);
  }
}
