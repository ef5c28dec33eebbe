import http from 'node:http';
import https from 'node:https';
import {
  type Failure,
  failureOf,
  MAX_REPLY_LENGTH,
  NOT_IN_TIME,
  REQUEST_TIMEOUT_MS,
  type Reply,
  type Request,
} from './reply.ts';

const AGENT_OPTIONS = { keepAlive: true, maxSockets: 50, timeout: 30_000 };

/** For a server that has no HTTP/2. */
export class Http1Connection {
  readonly #origin: string;
  readonly #module: typeof http | typeof https;
  readonly #agent: http.Agent;

  constructor(origin: string) {
    this.#origin = origin;
    this.#module = origin.startsWith('https:') ? https : http;
    this.#agent = new this.#module.Agent(AGENT_OPTIONS);
  }

  post({ path, headers, body }: Request, timeoutMs: number): Promise<Reply | Failure> {
    return new Promise((resolve) => {
      const signal = AbortSignal.timeout(Math.max(Math.ceil(timeoutMs), 0));
      const fail = (error: unknown): void =>
        resolve(signal.aborted ? { failure: NOT_IN_TIME, silent: timeoutMs === REQUEST_TIMEOUT_MS } : failureOf(error));
      const options = { method: 'POST', path, headers, agent: this.#agent, signal };
      const request = this.#module.request(this.#origin, options, (response) => {
        let text = '';
        response.setEncoding('utf8').on('error', fail);
        response.on('data', (chunk) => {
          if (text.length < MAX_REPLY_LENGTH) text += chunk;
        });
        response.on('end', () => resolve({ status: response.statusCode ?? 0, headers: response.headers, body: text }));
      });
      request.on('error', fail).end(body);
    });
  }

  close(): void {
    this.#agent.destroy();
  }
}
