import http2, { type ClientHttp2Session, type ClientHttp2Stream, type IncomingHttpHeaders } from 'node:http2';
import { isIP } from 'node:net';
import tls from 'node:tls';
import type { Clock } from '../../messaging/clock.ts';
import {
  type Failure,
  failureOf,
  MAX_REPLY_LENGTH,
  NOT_IN_TIME,
  REQUEST_TIMEOUT_MS,
  type Reply,
  type Request,
} from './reply.ts';

const { NGHTTP2_CANCEL, NGHTTP2_REFUSED_STREAM } = http2.constants;
/** Some servers advertise far more streams than they serve well. */
const MAX_STREAMS = 100;
/** After this long unused, a connection may have been dropped while Lambda had the process frozen. */
const IDLE_MS = 5_000;
const PING_TIMEOUT_MS = 1_000;

interface Job {
  request: Request;
  settle(result: Reply | Failure): void;
  stream?: ClientHttp2Stream;
  expiresAt: number;
}

/** One HTTP/2 connection. It keeps within the server's stream limit, and settles every request exactly once. */
export class Session {
  /** False once it takes no more requests. */
  usable = true;
  /** Set if the server turned out to speak only HTTP/1.1. */
  http1Only = false;
  readonly #session: ClientHttp2Session;
  readonly #clock: Clock;
  readonly #waiting: Job[] = [];
  readonly #running = new Set<Job>();
  #state: 'connecting' | 'checking' | 'ready' = 'connecting';
  /** APNs allows one stream until it has seen a valid token, so the first request goes alone. */
  #proven = false;
  #limit = 1;
  #lastStreamTaken = Number.POSITIVE_INFINITY;
  #lastActive: number;
  #watchdog: NodeJS.Timeout | undefined;

  constructor(origin: string, clock: Clock) {
    this.#clock = clock;
    this.#lastActive = clock.now();
    const secure = origin.startsWith('https:');
    this.#session = http2.connect(origin, secure ? { createConnection: (url) => this.#secure(url) } : {});
    let connected = false;
    const lost = (error: unknown = {}): void => {
      // Without TLS there is no negotiation: a server that answers the preface with anything else has only HTTP/1.1.
      if (!secure && connected && this.usable && this.#state === 'connecting') this.http1Only = true;
      this.#retire(failureOf(error, this.#state !== 'connecting' || this.http1Only));
    };
    this.#session
      .on('remoteSettings', ({ maxConcurrentStreams = MAX_STREAMS }) => {
        this.#limit = Math.min(maxConcurrentStreams, MAX_STREAMS);
        if (this.#state === 'connecting') this.#state = 'ready';
        this.#pump();
      })
      .on('goaway', (_code, lastStreamId) => {
        this.#lastStreamTaken = lastStreamId;
        this.#retire({ failure: 'The server closed the connection', unsent: true });
      })
      .on('connect', () => {
        connected = true;
      })
      .on('error', lost)
      .on('close', lost)
      .unref();
  }

  post(request: Request): Promise<Reply | Failure> {
    return new Promise((settle) => {
      const now = this.#clock.now();
      const idle = this.#running.size === 0 && now - this.#lastActive > IDLE_MS;
      if (idle && this.#state === 'ready') this.#check();
      if (!this.usable) return settle({ failure: 'The connection was closed', unsent: true });
      this.#waiting.push({ request, settle, stream: undefined, expiresAt: request.deadline });
      this.#lastActive = this.#state === 'connecting' ? this.#lastActive : now;
      // One timer for all requests. It also keeps the process alive while any is open.
      this.#watchdog ??= setInterval(() => this.#expire(), 100);
      this.#pump();
    });
  }

  /** Takes no more requests; the running ones finish. */
  close(): void {
    this.#retire({ failure: 'The connection was closed', unsent: true });
  }

  #secure({ hostname, port }: URL): tls.TLSSocket {
    const host = hostname.replace(/^\[|\]$/g, '');
    const servername = isIP(host) ? undefined : host;
    const socket = tls.connect({ host, servername, port: Number(port || 443), ALPNProtocols: ['h2', 'http/1.1'] });
    return socket.once('secureConnect', () => {
      if (socket.alpnProtocol === 'h2') return;
      this.http1Only = true;
      this.#abort({ failure: 'The server has no HTTP/2', unsent: true });
    });
  }

  /** Pings a connection that has been idle, and makes requests wait until it has answered. */
  #check(): void {
    this.#state = 'checking';
    const dead = (): void => this.#abort({ failure: 'The connection had gone stale', unsent: true });
    if (this.#session.destroyed) return void dead();
    const timer = setTimeout(dead, PING_TIMEOUT_MS);
    this.#session.ping((error) => {
      clearTimeout(timer);
      if (error) return void dead();
      this.#state = 'ready';
      this.#pump();
    });
  }

  /** Starts as many waiting requests as the stream limit allows, and cleans up once none are left. */
  #pump(): void {
    const limit = this.#proven ? this.#limit : Math.min(this.#limit, 1);
    while (this.usable && this.#state === 'ready' && this.#running.size < limit && this.#waiting.length > 0) {
      this.#start(this.#waiting.shift() as Job);
    }
    if (this.#waiting.length > 0 || this.#running.size > 0) return;
    clearInterval(this.#watchdog);
    this.#watchdog = undefined;
    if (!this.usable) this.#session.destroy();
  }

  #start(job: Job): void {
    const { path, headers, body, deadline, maxReplyLength = MAX_REPLY_LENGTH } = job.request;
    let stream: ClientHttp2Stream;
    try {
      // HTTP/2 needs no length, but Edge's push service refuses a request without one.
      const length = Buffer.byteLength(body);
      stream = this.#session.request({ ':method': 'POST', ':path': path, 'content-length': length, ...headers });
    } catch (error) {
      job.settle(failureOf(error, true));
      this.close();
      return;
    }
    job.stream = stream;
    // The wait for a stream does not count against the request's own time.
    job.expiresAt = Math.min(deadline, this.#clock.now() + REQUEST_TIMEOUT_MS);
    this.#running.add(job);
    let head: IncomingHttpHeaders | undefined;
    let text = '';
    let fault: unknown = {};
    stream.on('response', (received) => {
      head = received;
    });
    stream.on('data', (chunk: Buffer) => {
      if (text.length < maxReplyLength) text += chunk.toString();
    });
    stream.on('error', (error) => {
      fault = error;
    });
    stream.on('close', () => {
      this.#running.delete(job);
      // Lets the stream be garbage-collected even while something still points to its job, which measurably saves CPU.
      job.stream = undefined;
      this.#lastActive = this.#clock.now();
      this.#proven ||= head !== undefined;
      const untaken = stream.rstCode === NGHTTP2_REFUSED_STREAM || (stream.id ?? 0) > this.#lastStreamTaken;
      job.settle(head ? { status: Number(head[':status']), headers: head, body: text } : failureOf(fault, untaken));
      this.#pump();
    });
    stream.end(body);
  }

  #expire(): void {
    const now = this.#clock.now();
    if (this.#state === 'connecting' && now - this.#lastActive >= REQUEST_TIMEOUT_MS) {
      return void this.#abort({ failure: 'No connection came in time', silent: true });
    }
    for (const job of this.#waiting.splice(0)) {
      if (job.expiresAt > now) this.#waiting.push(job);
      else job.settle({ failure: NOT_IN_TIME });
    }
    for (const job of this.#running) {
      if (job.expiresAt > now) continue;
      this.#running.delete(job);
      const failure = { failure: NOT_IN_TIME, silent: job.expiresAt < job.request.deadline };
      job.settle(failure);
      job.stream?.close(NGHTTP2_CANCEL);
      // A connection that has left one request unanswered is not used for any more.
      this.#retire(failure);
    }
    this.#pump();
  }

  #retire(failure: Failure): void {
    this.usable = false;
    for (const job of this.#waiting.splice(0)) job.settle(failure);
    this.#pump();
  }

  #abort(failure: Failure): void {
    this.#retire(failure);
    this.#session.destroy();
  }
}
