import { type KeyObject, verify } from 'node:crypto';
import http, { type IncomingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { asObject, type JsonObject } from '../../shared/json.ts';
import { listen } from '../listen.ts';

export interface ServiceRequest {
  method: string;
  path: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export interface ServiceReply {
  status: number;
  headers?: Record<string, string>;
  json?: unknown;
}

export interface Served {
  origin: string;
  stop(): void;
}

/** Serves a simulated service on a free loopback port. A request that makes it throw gets a 400. */
export async function serve(answer: (request: ServiceRequest) => ServiceReply): Promise<Served> {
  const server = http.createServer(async (request, response) => {
    const { method = '', url: path = '', headers } = request;
    const reply = await buffer(request)
      .then((body) => answer({ method, path, headers, body }))
      .catch((): ServiceReply => ({ status: 400 }));
    response.writeHead(reply.status, { 'content-type': 'application/json', ...reply.headers });
    response.end(reply.json === undefined ? '' : JSON.stringify(reply.json));
  });
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  return {
    origin: await listen(server),
    stop() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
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
