import type { Clock } from '../../messaging/clock.ts';
import { Http1Connection } from './http1.ts';
import { type Failure, type Poster, REQUEST_TIMEOUT_MS, type Reply, type Request } from './reply.ts';
import { Session } from './session.ts';

const MAX_ORIGINS = 200;
const MAX_TRIES = 4;
/** How long a server that has gone silent is left alone. Waiting for it again would hold up the other services. */
const SILENCE_MS = 60_000;

export interface ConnectionOptions {
  /** Makes the connection to an origin, instead of trying HTTP/2 first. */
  connect?(origin: string): Http1Connection;
  /** The time limit of a request over HTTP/1.1. */
  timeoutMs?: number;
  silenceMs?: number;
}

/** One kept connection per origin: HTTP/2 where the server has it. Redirects are never followed. */
export class Connections implements Poster {
  readonly #clock: Clock;
  readonly #options: ConnectionOptions;
  readonly #open = new Map<string, Session | Http1Connection>();
  readonly #silentUntil = new Map<string, number>();

  constructor(clock: Clock, options: ConnectionOptions = {}) {
    this.#clock = clock;
    this.#options = options;
  }

  /**
   * Posts a request, and never rejects. It sends again at once only if the server is known not to have taken the
   * request.
   */
  async post(origin: string, request: Request): Promise<Reply | Failure> {
    const { timeoutMs = REQUEST_TIMEOUT_MS, silenceMs = SILENCE_MS } = this.#options;
    for (let tries = 1; ; tries++) {
      const now = this.#clock.now();
      if (now < (this.#silentUntil.get(origin) ?? 0)) return { failure: 'The service is not answering' };
      if (now >= request.deadline) return { failure: 'There was no time left to send it' };
      const allowedMs = Math.min(request.deadline - now, timeoutMs);
      const result = await this.#connectionTo(origin).post(request, allowedMs);
      if (!('failure' in result)) return result;
      if (result.silent && silenceMs > 0) this.#silentUntil.set(origin, this.#clock.now() + silenceMs);
      if (!result.unsent || tries === MAX_TRIES) return result;
    }
  }

  /** Makes the next request to this origin open a new connection. */
  reset(origin: string): void {
    this.#open.get(origin)?.close();
    this.#open.delete(origin);
  }

  close(): void {
    for (const origin of this.#open.keys()) this.reset(origin);
  }

  #connectionTo(origin: string): Session | Http1Connection {
    const kept = this.#open.get(origin);
    if (kept && (kept instanceof Http1Connection || kept.usable)) return kept;
    const [oldest] = this.#open.keys();
    if (!kept && oldest && this.#open.size >= MAX_ORIGINS) this.reset(oldest);
    const connection =
      this.#options.connect?.(origin) ??
      (kept?.http1Only ? new Http1Connection(origin) : new Session(origin, this.#clock));
    this.#open.set(origin, connection);
    return connection;
  }
}
