import { asObject } from '../shared/json.ts';
import { printable } from '../shared/text.ts';
import { UserError } from '../shared/user-error.ts';
import { reach } from './reach.ts';

/** The API has answered, and not with a success. */
class RefusalError extends UserError {
  readonly status: number;

  constructor(message: string, status: number) {
    super(message);
    this.status = status;
  }
}

/** For `catch`: turns a 404 into undefined, and throws any other error again. */
export function unlessMissing(error: unknown): undefined {
  if (!(error instanceof RefusalError && error.status === 404)) throw error;
}

/** Calls a graphpush API, local or deployed. Paths start after `/v1`. */
export class ApiClient {
  readonly #url: string;
  readonly #key: string;

  constructor(url: string, key: string) {
    this.#url = url.replace(/\/$/, '');
    this.#key = key;
  }

  /** The response, whatever its status. */
  request(method: string, path: string, json?: unknown): Promise<Response> {
    const headers = { authorization: `Bearer ${this.#key}`, 'content-type': 'application/json' };
    return reach(`${this.#url}/v1${path}`, { method, headers, body: JSON.stringify(json) });
  }

  /** The response's JSON. A refusal throws, with the API's own explanation. */
  async call<T = unknown>(method: string, path: string, json?: unknown): Promise<T> {
    const response = await this.request(method, path, json);
    const body: unknown = await response.json().catch(() => undefined);
    if (response.ok) return body as T;
    const { detail = response.statusText } = asObject(body);
    const { status } = response;
    throw new RefusalError(printable(`${detail} (${status} for ${method} /v1${path.split('?')[0]})`), status);
  }

  /** Every item of a list, or the first `most`. */
  async list<T = unknown>(path: string, most = Number.POSITIVE_INFINITY): Promise<T[]> {
    const items: T[] = [];
    const start = path + (path.includes('?') ? '&' : '?');
    for (let cursor: string | null = ''; cursor !== null && items.length < most; ) {
      const page: { data: T[]; next: string | null } = await this.call('GET', `${start}limit=1000&cursor=${cursor}`);
      items.push(...page.data);
      cursor = page.next;
    }
    return items.slice(0, most);
  }
}
