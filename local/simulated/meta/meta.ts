import { createServer } from 'node:http';
import { Hono } from 'hono';
import { handle } from 'hono/aws-lambda';
import type { UrlHandler } from '../../../functions/common/http.ts';
import { splitCallback } from '../../../shared/callbacks/callback.ts';
import { idOf, isTestTopic, objectOf } from '../../../shared/callbacks/change.ts';
import { identify } from '../../../shared/callbacks/identify.ts';
import { signRequest } from '../../../shared/graph/signed-request.ts';
import { asObject, type JsonObject } from '../../../shared/json.ts';
import type { Clock } from '../../../shared/messaging/clock.ts';
import { SAMPLE_IDS, type Sample, toMetaJson } from '../../../shared/samples/samples.ts';
import type { DataFolder } from '../../data-folder.ts';
import { functionUrl } from '../../function-url.ts';
import { listen } from '../../listen.ts';
import { postCallback } from '../../post-callback.ts';
import { loginDialog } from './dialog.ts';
import { graphApi } from './graph-api.ts';
import { instagramApi } from './instagram-api.ts';
import { persistSubscriptions } from './saved-subscriptions.ts';
import { LONG_LIFE_MS, MetaRefusal, World } from './world.ts';

/** The permissions that the set-up guide names for each product. */
const SCOPES: Record<string, string[]> = {
  page: [
    ...['pages_show_list', 'pages_manage_metadata', 'pages_read_engagement', 'pages_messaging'],
    ...['leads_retrieval', 'pages_manage_ads', 'ads_management', 'business_management'],
    ...['instagram_basic', 'instagram_manage_comments', 'instagram_manage_messages'],
  ],
  instagram: ['instagram_business_basic', 'instagram_business_manage_comments', 'instagram_business_manage_messages'],
  whatsapp_business_account: ['whatsapp_business_management', 'whatsapp_business_messaging'],
};

/** Meta, as far as graphpush deals with it: the Graph API, the login dialog, and the callbacks that it makes. */
export class SimulatedMeta extends World {
  origin = '';
  /** Stands in for graph.instagram.com. */
  instagramOrigin = '';
  /** Each call so far, such as `GET /v27.0/me`. */
  readonly calls: string[] = [];
  /** The secrets that sign an object's callbacks in place of the app's, as Threads and Instagram Login have. */
  readonly ownSecrets = new Map<string, string>();
  readonly #apiUrl: string;
  readonly #servers = { facebook: createServer(), instagram: createServer() };
  readonly #refusals: MetaRefusal[] = [];
  readonly #save: () => void;

  /** @internal `apiUrl` is graphpush's address, as it would be entered in the app's dashboard at Meta. */
  constructor(appSecret: string, apiUrl: string, clock: Clock, folder?: DataFolder) {
    super(appSecret, clock);
    this.#apiUrl = apiUrl;
    this.#save = folder ? persistSubscriptions(this, folder) : () => {};
    const facebook = this.#newHost()
      .route('/:version', loginDialog(this, `${apiUrl}/login/callback`))
      .route('/:version', graphApi(this));
    const instagram = this.#newHost().route('/', instagramApi(this));
    this.#servers.facebook.on('request', functionUrl(handle(facebook) as unknown as UrlHandler));
    this.#servers.instagram.on('request', functionUrl(handle(instagram) as unknown as UrlHandler));
  }

  /** @internal */
  async start(): Promise<this> {
    this.origin = await listen(this.#servers.facebook);
    this.instagramOrigin = await listen(this.#servers.instagram);
    return this;
  }

  /** @internal */
  stop(): void {
    for (const server of Object.values(this.#servers)) server.close().closeAllConnections();
    this.#save();
  }

  /** Gives a user's access token, as a login inside a mobile app would. */
  userToken(userId = SAMPLE_IDS.user, scopes = ['pages_show_list']): string {
    return this.mint({ userId, scopes });
  }

  /**
   * Gives the token for a topic that Meta's dashboard would: a Page's token, a system user's for WhatsApp, or one of
   * Instagram Login. By default it has every permission that the product needs. For Instagram, asking for
   * `instagram_basic` gives a token of Unified Login instead.
   */
  tokenFor(topic: string, scopes?: string[]): string {
    const object = objectOf(topic);
    const id = idOf(topic);
    const manager = [...this.users].find(([, { pages }]) => pages.includes(id))?.[0];
    const claims = { userId: manager ?? SAMPLE_IDS.user, scopes: scopes ?? SCOPES[object] ?? [], expiresAt: 0 };
    if (object === 'page' && manager) return this.mint({ ...claims, type: 'PAGE', pageId: id });
    const isUnified = object === 'instagram' && claims.scopes.includes('instagram_basic');
    if (object === 'whatsapp_business_account' || isUnified) return this.mint({ ...claims, type: 'SYSTEM_USER' });
    if (object === 'instagram')
      return this.mint({ ...claims, type: 'INSTAGRAM', instagramId: id, expiresAt: this.clock.now() + LONG_LIFE_MS });
    throw new TypeError(`The simulated Meta has no token for ${topic}. Its Page is page:${SAMPLE_IDS.page}`);
  }

  /** Answers the next call with this error. */
  refuseNext(code: number, message: string): void {
    this.#refusals.push(new MetaRefusal(code, message));
  }

  /**
   * Sends a callback if Meta would: the app is published, and both the app and the account are subscribed to one of its
   * fields.
   */
  async emit({ topic, body }: Sample): Promise<boolean> {
    const object = objectOf(topic);
    const { active, callbackUrl = '', fields = [] } = this.subscriptions.get(object) ?? {};
    const changes = (splitCallback(Buffer.from(body)).topics.get(topic) ?? []).map((change) =>
      identify(change, { topic, receivedAt: 0, position: '' }),
    );
    for (const { field, value } of changes) {
      if (field === 'leadgen') this.leadPages.set(String(asObject(value).leadgen_id), idOf(topic));
    }
    const isWanted = changes.some(({ field }) => fields.includes(field) && this.#sends(topic, field));
    if (!active || !(isTestTopic(topic) || (this.published && isWanted))) return false;
    return (await postCallback(callbackUrl, body, this.ownSecrets.get(object) ?? this.appSecret)).ok;
  }

  /** Changes an object, and reports the subscribed fields among these by name only. */
  update(topic: string, fields: JsonObject): Promise<boolean> {
    const object = objectOf(topic);
    const id = idOf(topic);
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

  /**
   * Whether the account has subscribed the app to this field. Meta needs that as well as the app's own subscription.
   */
  #sends(topic: string, field: string): boolean {
    const id = idOf(topic);
    const isLinked = (pageId: string): boolean =>
      asObject(this.objects.get(pageId)?.instagram_business_account).id === id;
    const own = this.subscribedApps.get(id);
    switch (objectOf(topic)) {
      case 'page':
        return own?.includes(field) ?? false;
      case 'instagram':
        return own !== undefined || [...this.subscribedApps.keys()].some(isLinked);
      case 'whatsapp_business_account':
        return own !== undefined;
      default:
        return true;
    }
  }

  #newHost(): Hono {
    return new Hono({ strict: false })
      .use(async (c, next) => {
        this.calls.push(`${c.req.method} ${c.req.path}`);
        const refusal = this.#refusals.shift();
        if (refusal) throw refusal;
        await next();
        this.#save();
      })
      .onError((error) => (error instanceof MetaRefusal ? error : new MetaRefusal(1, error.message)).toResponse());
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
