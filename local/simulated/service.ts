import { type KeyObject, verify } from 'node:crypto';
import { createServer } from 'node:http';
import http2, { type Http2Session, type IncomingHttpHeaders } from 'node:http2';
import type { Socket } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { asObject, type JsonObject } from '../../shared/json.ts';
import { listen } from '../listen.ts';

export interface ServiceRequest {
  method: string;
  path: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
  session: Http2Session;
}

export interface ServiceReply {
  status: number;
  headers?: Record<string, string>;
  json?: unknown;
}

export interface Served<Connection = Http2Session> {
  origin: string;
  /** The open connections. */
  sessions: Set<Connection>;
  stop(): void;
}

/**
 * Serves a simulated service over HTTP/2, without TLS, on a free loopback port. If `answer` throws, the reply is a 400.
 */
export async function serve(
  answer: (request: ServiceRequest) => ServiceReply,
  maxConcurrentStreams = 100,
): Promise<Served> {
  const server = http2.createServer({ settings: { maxConcurrentStreams } });
  const sessions = new Set<Http2Session>();
  server.on('session', (session) => sessions.add(session.on('close', () => sessions.delete(session))));
  server.on('stream', async (stream, headers) => {
    const { ':method': method = '', ':path': path = '' } = headers;
    const session = stream.on('error', () => {}).session as Http2Session;
    const reply = await buffer(stream.iterator({ destroyOnReturn: false }))
      .then((body) => answer({ method, path, headers, body, session }))
      .catch((): ServiceReply => ({ status: 400 }));
    if (stream.closed || stream.destroyed) return;
    stream.respond({ ':status': reply.status, 'content-type': 'application/json', ...reply.headers });
    stream.end(reply.json === undefined ? '' : JSON.stringify(reply.json));
  });
  return {
    origin: await listen(server),
    sessions,
    stop() {
      server.close();
      for (const session of sessions) session.destroy();
    },
  };
}

/** Like `serve`, over HTTP/1.1, for a service that has clients without HTTP/2. */
export async function serveHttp1(
  answer: (request: Omit<ServiceRequest, 'session'>) => ServiceReply,
): Promise<Served<Socket>> {
  const sessions = new Set<Socket>();
  const server = createServer(async (request, response) => {
    const { method = '', url: path = '', headers } = request;
    const reply = await buffer(request)
      .then((body) => answer({ method, path, headers, body }))
      .catch((): ServiceReply => ({ status: 400 }));
    response.writeHead(reply.status, { 'content-type': 'application/json', ...reply.headers });
    response.end(reply.json === undefined ? '' : JSON.stringify(reply.json));
  });
  server.on('connection', (socket) => sessions.add(socket.on('close', () => sessions.delete(socket))));
  return { origin: await listen(server), sessions, stop: () => server.close().closeAllConnections() };
}

/** A JWT's header and claims in one object, if the key signed it. */
export function verifyJwt(token: string, key: KeyObject): JsonObject | undefined {
  const [header = '', claims = '', signature = ''] = token.split('.');
  const signed = Buffer.from(`${header}.${claims}`);
  if (!verify('sha256', signed, { key, dsaEncoding: 'ieee-p1363' }, Buffer.from(signature, 'base64url')))
    return undefined;
  const read = (part: string): JsonObject => asObject(JSON.parse(Buffer.from(part, 'base64url').toString()));
  return { ...read(claims), ...read(header) };
}

/** A refusal as Apple's services write it. */
export function refuse(status: number, reason: string): ServiceReply {
  return { status, json: { reason } };
}
