import type { Clock } from '../../messaging/clock.ts';
import { Http1Connection } from './http1.ts';
import { type Failure, REQUEST_TIMEOUT_MS, type Reply, type Request } from './reply.ts';
import { Session } from './session.ts';

export interface ConnectionsOptions {
  clock: Clock;
  /** Speak HTTP/2 even to an `http:` origin, as a stand-in for APNs needs. */
  alwaysHttp2?: boolean;
}

const MAX_ORIGINS = 200;
const MAX_TRIES = 4;

/** One kept connection per origin: HTTP/2 where the server has it. Redirects are never followed. */
export class Connections {
  readonly #options: ConnectionsOptions;
  readonly #open = new Map<string, Session | Http1Connection>();

  constructor(options: ConnectionsOptions) {
    this.#options = options;
  }

  /** Never rejects. Sends again at once only what the server provably never took. */
  async post(origin: string, request: Request): Promise<Reply | Failure> {
    for (let tries = 1; ; tries++) {
      const connection = this.#connectionTo(origin);
      const timeLeft = request.deadline - this.#options.clock.now();
      const result = await connection.post(request, Math.min(timeLeft, REQUEST_TIMEOUT_MS));
      if (!('failure' in result && result.unsent) || tries === MAX_TRIES) return result;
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
    const http1 = !this.#options.alwaysHttp2 && (kept?.http1Only || origin.startsWith('http:'));
    const connection = http1 ? new Http1Connection(origin) : new Session(origin, this.#options.clock);
    this.#open.set(origin, connection);
    return connection;
  }
}
