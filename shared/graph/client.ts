import { createHmac } from 'node:crypto';
import pMap from 'p-map';
import { chunksOf } from '../chunks.ts';
import { asArray, asObject, asText, isObject, type JsonObject } from '../json.ts';
import { type Clock, systemClock } from '../messaging/clock.ts';
import { fromBatchReply, isThrottled, MAX_BATCH_READS, parseBody, type ReadResult, toBatchForm } from './batch.ts';
import { asGraphError, GraphError } from './graph-error.ts';
import { Throttle } from './throttle.ts';

/** The version that graphpush's own calls use. Meta does not let a new app use an older version than the latest. */
export const LATEST_GRAPH_VERSION = 'v27.0';
/** The exported client's default. It is never raised, since programs that name no version were written against it. */
const DEFAULT_GRAPH_VERSION = 'v26.0';

export interface GraphOptions {
  accessToken: string;
  /** If given, every call carries an `appsecret_proof`, except with a token from Instagram Login. */
  appSecret?: string;
  /** Defaults to v26.0. An empty one is left out of the path. */
  version?: string;
  /** Defaults to graph.facebook.com, or to graph.instagram.com for a token from Instagram Login. */
  origin?: string;
  /** Per call. Defaults to 10 s. */
  timeoutMs?: number;
  /** A rate limit that ends within this time is waited out; any other throws. Defaults to 0. */
  maxWaitMs?: number;
  clock?: Clock;
}

/** A list becomes its items with commas between. */
export type Params = Record<string, string | number | boolean | string[] | undefined>;

/** One object to read. */
export interface Read {
  id: string;
  params?: Params;
}

/** Instagram Login's tokens work only on a host of their own, which has no batch requests. */
export function isInstagramToken(token: string): boolean {
  return token.startsWith('IG');
}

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
    const host = isInstagramToken(options.accessToken ?? '') ? 'instagram' : 'facebook';
    const { origin = `https://graph.${host}.com`, version = DEFAULT_GRAPH_VERSION, clock = systemClock } = options;
    this.#options = options;
    this.#base = new URL(version ? `/${version}/` : '/', origin);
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

  /**
   * Several objects, by id, fifty to a call. One that Meta does not give is left out, and `getEach` says why. It throws
   * only if Meta gives none of them.
   */
  async getAll(ids: string[], params: Params = {}): Promise<JsonObject> {
    const results = await this.getEach(ids.map((id) => ({ id, params })));
    const found = results.flatMap((result, at) => (result instanceof GraphError ? [] : [[ids[at], result]]));
    if (found.length === 0 && results[0]) throw results[0];
    return Object.fromEntries(found);
  }

  /** For each read, in order, its object or its `GraphError`. They go as batch requests, fifty to a call. */
  async getEach(reads: Read[]): Promise<ReadResult[]> {
    if (isInstagramToken(this.#options.accessToken))
      return pMap(reads, ({ id, params }) => this.get(id, params).catch(asGraphError), {
        concurrency: MAX_BATCH_READS,
      });
    const results: ReadResult[] = [];
    const sendable = reads.flatMap(({ id, params = {} }, at) => {
      if (isSegment(id)) return { at, url: `${encodeURIComponent(id)}?${toSearch(params)}` };
      results[at] = badSegment();
      return [];
    });
    await pMap(chunksOf(sendable, MAX_BATCH_READS), async (chunk) => {
      const replies = await this.#batch(chunk.map(({ url }) => url));
      for (const [index, { at }] of chunk.entries()) results[at] = replies[index] as ReadResult;
    });
    return results;
  }

  /** An object's type, fields and connections. Meta stopped giving them in v25, and this then throws. */
  async introspect(id: string): Promise<JsonObject> {
    const gone = 'Since v25, Meta does not describe objects (metadata=1), so look the fields up in its reference';
    const { metadata } = await this.get(id, { metadata: 1 }).catch((error) => {
      const { kind, message } = asGraphError(error);
      throw kind === 'parameter' && /metadata/.test(message) ? new GraphError(kind, gone, error) : error;
    });
    if (!isObject(metadata)) throw new GraphError('parameter', gone);
    return metadata;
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
    if (!segments.every(isSegment)) throw badSegment();
    return new URL(`${segments.map(encodeURIComponent).join('/')}?${toSearch(params)}`, this.#base);
  }

  async #batch(urls: string[]): Promise<ReadResult[]> {
    const { accessToken, maxWaitMs = 0 } = this.#options;
    const giveUpAt = this.#clock.now() + maxWaitMs;
    const secrets = this.#secretsIn(urls.map((url) => new URL(url, this.#base).searchParams));
    let results: ReadResult[] = [];
    const reply = await this.#call('POST', this.#url([], {}), toBatchForm(urls, accessToken), (json) => {
      results = fromBatchReply(json, urls.length, secrets);
      return results.some(isThrottled);
    }).catch(asGraphError);
    if (reply instanceof GraphError) return urls.map(() => reply);

    const again = urls.filter((_url, at) => isThrottled(results[at]));
    if (again.length === 0 || this.#throttle.until(accessToken) > giveUpAt) return results;
    const later = await this.with({ maxWaitMs: giveUpAt - this.#clock.now() }).#batch(again);
    return results.map((result) => (isThrottled(result) ? (later.shift() as ReadResult) : result));
  }

  #secretsIn(searches: URLSearchParams[]): string[] {
    const { accessToken, appSecret } = this.#options;
    const given = searches.flatMap((search) => SECRET_PARAMS.map((name) => search.get(name)));
    return [accessToken, appSecret, ...given].flatMap((secret) => secret || []);
  }

  /**
   * Makes one call, and waits out rate limits up to `maxWaitMs`. `holdsThrottle` says whether a successful reply has a
   * rate limit error inside it, as the reply to a batch request can.
   */
  async #call(
    method: string,
    url: URL,
    body?: URLSearchParams,
    holdsThrottle?: (json: unknown) => boolean,
  ): Promise<unknown> {
    const { accessToken, appSecret, maxWaitMs = 0 } = this.#options;
    url.searchParams.delete('access_token');
    // Instagram's host documents no `appsecret_proof`, and for some calls documents the token only as a query
    // parameter.
    if (isInstagramToken(accessToken)) url.searchParams.set('access_token', accessToken);
    else if (appSecret)
      url.searchParams.set('appsecret_proof', createHmac('sha256', appSecret).update(accessToken).digest('hex'));
    const secrets = this.#secretsIn(body ? [url.searchParams, body] : [url.searchParams]);
    const giveUpAt = this.#clock.now() + maxWaitMs;
    for (;;) {
      await this.#untilAllowed(giveUpAt);
      const { response, json } = await this.#fetch(method, url, body);
      if (response.ok && json !== undefined && asObject(json).error === undefined) {
        if (holdsThrottle?.(json)) this.#throttle.block(accessToken, response.headers, this.#clock.now());
        else this.#throttle.clear(accessToken);
        return json;
      }
      const error = GraphError.fromReply(response.status, json, secrets);
      if (error.kind === 'rateLimit') this.#throttle.block(accessToken, response.headers, this.#clock.now());
      if (error.kind !== 'rateLimit' || this.#throttle.until(accessToken) > giveUpAt) throw error;
    }
  }

  async #untilAllowed(giveUpAt: number): Promise<void> {
    const until = this.#throttle.until(this.#options.accessToken);
    const now = this.#clock.now();
    if (until <= now) return;
    if (until > giveUpAt)
      throw new GraphError('rateLimit', `Meta is limiting this token for another ${Math.ceil((until - now) / 1000)} s`);
    await new Promise<void>((resolve) => this.#clock.setAlarm(until, resolve));
  }

  async #fetch(method: string, url: URL, body?: URLSearchParams): Promise<{ response: Response; json: unknown }> {
    const { accessToken, timeoutMs = 10_000 } = this.#options;
    // The token is checked here, because the error that `fetch` throws for a bad header would quote it.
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
      return { response, json: parseBody(await response.text()) };
    } catch (error) {
      const cause = init.signal.aborted ? `no answer in ${timeoutMs} ms` : asObject(asObject(error).cause).code;
      throw new GraphError('unavailable', `Meta could not be reached (${cause ?? 'the connection failed'})`);
    }
  }
}

function isSegment(text: string): boolean {
  return !/^\.{0,2}$/.test(text);
}

function badSegment(): GraphError {
  return new GraphError('parameter', 'An id is empty, or only dots');
}

function toSearch(params: Params): URLSearchParams {
  return new URLSearchParams(
    Object.entries(params).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, String(value)] as [string, string]],
    ),
  );
}
