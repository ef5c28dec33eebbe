import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { LookupFunction } from 'node:net';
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

/** For a server that has no HTTP/2, and for a user's own, which gets what any webhook's sender would send. */
export class Http1Connection {
  readonly #origin: string;
  readonly #module: typeof http | typeof https;
  readonly #agent: http.Agent;

  /** `lookup` resolves the host's name for each new socket. */
  constructor(origin: string, lookup?: LookupFunction) {
    this.#origin = origin;
    this.#module = origin.startsWith('https:') ? https : http;
    this.#agent = new this.#module.Agent({ ...AGENT_OPTIONS, ...(lookup && { lookup }) });
  }

  /** A reply counts once its status has come. If its body is too long or too slow, the rest is not read. */
  post(
    { path, headers, body, maxReplyLength = MAX_REPLY_LENGTH }: Request,
    timeoutMs: number,
  ): Promise<Reply | Failure> {
    return new Promise((resolve) => {
      const signal = AbortSignal.timeout(Math.max(Math.ceil(timeoutMs), 0));
      let head: IncomingMessage | undefined;
      let text = '';
      const settle = (error: unknown = {}): void => {
        if (head) resolve({ status: head.statusCode ?? 0, headers: head.headers, body: text });
        else if (signal.aborted) resolve({ failure: NOT_IN_TIME, silent: timeoutMs >= REQUEST_TIMEOUT_MS });
        // A kept socket that resets was closed by the server while it was idle, as when Lambda had frozen the process.
        else resolve(failureOf(error, request.reusedSocket && (error as NodeJS.ErrnoException).code === 'ECONNRESET'));
      };
      const options = { method: 'POST', path, headers, agent: this.#agent, signal };
      const request = this.#module.request(this.#origin, options, (response) => {
        head = response.setEncoding('utf8').on('error', settle).on('end', settle);
        response.on('data', (chunk) => {
          text += chunk;
          if (text.length > maxReplyLength) request.destroy();
        });
      });
      // A request that still waits for a socket would report its end only once it has one.
      signal.addEventListener('abort', settle);
      request.on('error', settle).on('close', settle).end(body);
    });
  }

  close(): void {
    this.#agent.destroy();
  }
}
