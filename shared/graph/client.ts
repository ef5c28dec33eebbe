import { createHmac } from 'node:crypto';
import { asArray, asObject, asText, isObject, type JsonObject } from '../json.ts';
import { type Clock, systemClock } from '../messaging/clock.ts';
import { GraphError } from './graph-error.ts';
import { parseLossless } from './lossless-json.ts';
import { Throttle } from './throttle.ts';

export const DEFAULT_GRAPH_VERSION = 'v26.0';

export interface GraphOptions {
  accessToken: string;
  /** If given, every call carries an `appsecret_proof`. */
  appSecret?: string;
  /** Defaults to v26.0. */
  version?: string;
  /** Defaults to Meta's. */
  origin?: string;
  /** Per call. Defaults to 10 s. */
  timeoutMs?: number;
  /** A rate limit that ends within this time is waited out; any other throws. Defaults to 0. */
  maxWaitMs?: number;
  clock?: Clock;
}

/** A list becomes its items with commas between. */
export type Params = Record<string, string | number | boolean | string[] | undefined>;

const MAX_IDS = 50;
const SECRET_PARAMS = ['input_token', 'fb_exchange_token', 'client_secret', 'code', 'verify_token'];

/**
 * Meta's Graph API. Integers too big for a double come back as strings, and a failure is a `GraphError`.
 *
 * @example
 * const graph = new GraphClient({ accessToken, appSecret });
 * for await (const page of graph.connection('me', 'accounts', { fields: ['id', 'name'] })) console.log(page.name);
 */
export class GraphClient {
  readonly #options: GraphOptions;
  readonly #base: URL;
  readonly #clock: Clock;
  #throttle = new Throttle();

  constructor(options: GraphOptions) {
    const { origin = 'https://graph.facebook.com', version = DEFAULT_GRAPH_VERSION, clock = systemClock } = options;
    this.#options = options;
    this.#base = new URL(`/${version}/`, origin);
    this.#clock = clock;
  }

  /** A client with other options, such as another token, that shares what this one knows of rate limits. */
  with(options: Partial<GraphOptions>): GraphClient {
    const client = new GraphClient({ ...this.#options, ...options });
    client.#throttle = this.#throttle;
    return client;
  }

  /** `path` is an id, or an id and a connection: `['me', 'permissions']`. */
  async get(path: string | string[], params: Params = {}): Promise<JsonObject> {
    return asObject(await this.#call('GET', this.#url(path, params)));
  }

  /** Several objects, by id, fifty to a call. */
  async getAll(ids: string[], params: Params = {}): Promise<JsonObject> {
    const chunks = Array.from({ length: Math.ceil(ids.length / MAX_IDS) }, (_, at) =>
      ids.slice(at * MAX_IDS, (at + 1) * MAX_IDS),
    );
    return Object.assign({}, ...(await Promise.all(chunks.map((chunk) => this.get([], { ...params, ids: chunk })))));
  }

  /** An object's type, fields and connections. */
  async introspect(id: string): Promise<JsonObject> {
    return asObject((await this.get(id, { metadata: 1 })).metadata);
  }

  /** Every item of a connection. Only a missing `paging.next` ends it; a short page does not. */
  async *connection(id: string, name: string, params: Params = {}): AsyncGenerator<JsonObject> {
    const seen = new Set<string>();
    for (let url: URL | null = this.#url([id, name], params); ; ) {
      const page = await this.#call('GET', url);
      yield* asArray(Array.isArray(page) ? page : asObject(page).data).filter(isObject);
      const next = asText(asObject(asObject(page).paging).next);
      if (next === undefined || seen.has(next)) return;
      seen.add(next);
      url = URL.parse(next);
      if (url?.origin !== this.#base.origin)
        throw new GraphError('other', 'The next page is on another origin, so it was not fetched');
    }
  }

  async post(path: string | string[], params: Params = {}): Promise<JsonObject> {
    return asObject(await this.#call('POST', this.#url(path, {}), toSearch(params)));
  }

  async delete(path: string | string[], params: Params = {}): Promise<JsonObject> {
    return asObject(await this.#call('DELETE', this.#url(path, params)));
  }

  #url(path: string | string[], params: Params): URL {
    const segments = [path].flat();
    if (segments.some((segment) => /^\.{0,2}$/.test(segment)))
      throw new GraphError('parameter', 'An id is empty, or only dots');
    return new URL(`${segments.map(encodeURIComponent).join('/')}?${toSearch(params)}`, this.#base);
  }

  async #call(method: string, url: URL, body?: URLSearchParams): Promise<unknown> {
    const { accessToken, appSecret, maxWaitMs = 0 } = this.#options;
    url.searchParams.delete('access_token');
    if (appSecret)
      url.searchParams.set('appsecret_proof', createHmac('sha256', appSecret).update(accessToken).digest('hex'));
    const secrets = [
      accessToken,
      appSecret,
      ...SECRET_PARAMS.map((name) => url.searchParams.get(name) ?? body?.get(name)),
    ];
    const giveUpAt = this.#clock.now() + maxWaitMs;
    for (;;) {
      await this.#untilAllowed(giveUpAt);
      const { response, json } = await this.#fetch(method, url, body);
      if (response.ok && json !== undefined && asObject(json).error === undefined) {
        this.#throttle.clear(accessToken);
        return json;
      }
      const error = GraphError.fromReply(
        response.status,
        json,
        secrets.flatMap((secret) => secret || []),
      );
      if (error.kind === 'rateLimit') this.#throttle.block(accessToken, response.headers, this.#clock.now());
      if (error.kind !== 'rateLimit' || this.#throttle.until(accessToken) > giveUpAt) throw error;
    }
  }

  async #untilAllowed(giveUpAt: number): Promise<void> {
    const [until, now] = [this.#throttle.until(this.#options.accessToken), this.#clock.now()];
    if (until <= now) return;
    if (until > giveUpAt)
      throw new GraphError('rateLimit', `Meta is limiting this token for another ${Math.ceil((until - now) / 1000)} s`);
    await new Promise<void>((resolve) => this.#clock.setAlarm(until, resolve));
  }

  async #fetch(method: string, url: URL, body?: URLSearchParams): Promise<{ response: Response; json: unknown }> {
    const { accessToken, timeoutMs = 10_000 } = this.#options;
    // A header's error would quote it.
    if (!/^[!-~]+$/.test(accessToken))
      throw new GraphError('token', 'The access token is empty, or has characters that no token has');
    const init = {
      method,
      body,
      headers: { authorization: `Bearer ${accessToken}` },
      signal: AbortSignal.timeout(timeoutMs),
    };
    try {
      const response = await fetch(url, { ...init, redirect: 'manual' });
      return {
        response,
        json: await response
          .text()
          .then((text) => parseLossless(text).value)
          .catch(ifNotJson),
      };
    } catch (error) {
      const cause = init.signal.aborted ? `no answer in ${timeoutMs} ms` : asObject(asObject(error).cause).code;
      throw new GraphError('unavailable', `Meta could not be reached (${cause ?? 'the connection failed'})`);
    }
  }
}

function ifNotJson(error: unknown): undefined {
  if (!(error instanceof SyntaxError)) throw error;
}

function toSearch(params: Params): URLSearchParams {
  return new URLSearchParams(
    Object.entries(params).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, String(value)] as [string, string]],
    ),
  );
}
