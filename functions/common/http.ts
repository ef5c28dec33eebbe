import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import { type Context, Hono } from 'hono';
import { handle } from 'hono/aws-lambda';
import { getPath } from 'hono/utils/url';
import { GraphError, type GraphErrorKind } from '../../shared/graph/graph-error.ts';
import type { Telemetry } from '../../shared/telemetry.ts';
import { describeError } from '../../shared/text.ts';

export interface UrlResult {
  statusCode: number;
  headers?: Record<string, string>;
  cookies?: string[];
  body: string;
  isBase64Encoded: boolean;
}

/** A Lambda handler behind a Function URL. */
export type UrlHandler = (event: APIGatewayProxyEventV2) => Promise<UrlResult>;

// Importing node:http instead would build all its lazy exports, a WebSocket client among them.
const { STATUS_CODES } = process.getBuiltinModule('node:http');

const METHODS = ['GET', 'PUT', 'POST', 'PATCH', 'DELETE'];

/** A refusal, answered as RFC 9457 problem JSON. The detail says what was wrong and how to fix it. */
export class Problem extends Error {
  readonly status: number;
  readonly extra: { headers?: Record<string, string>; members?: Record<string, unknown> };

  constructor(status: number, detail: string, extra: Problem['extra'] = {}) {
    super(detail);
    this.status = status;
    this.extra = extra;
  }

  toResult(): UrlResult {
    const { status, message: detail, extra } = this;
    const body = JSON.stringify({ type: 'about:blank', title: STATUS_CODES[status], status, detail, ...extra.members });
    const headers = {
      'content-type': 'application/problem+json',
      'x-content-type-options': 'nosniff',
      ...extra.headers,
    };
    return { statusCode: status, headers, body, isBase64Encoded: false };
  }

  toResponse(): Response {
    const { statusCode: status, headers, body } = this.toResult();
    return new Response(body, { status, headers });
  }
}

export function tooLarge(maxBytes: number): Problem {
  return new Problem(413, `A body for this route may have at most ${maxBytes} bytes.`);
}

export function notSetUp(what: string): Problem {
  return new Problem(503, `graphpush has no ${what} yet. Run "graphpush setup".`);
}

const GRAPH_STATUSES: Partial<Record<GraphErrorKind, number>> = { rateLimit: 429, unavailable: 502 };

/** The refusal that an error stands for, or undefined for an unexpected error. Meta's refusals keep Meta's words. */
export function toProblem(error: unknown): Problem | undefined {
  if (error instanceof GraphError) return new Problem(GRAPH_STATUSES[error.kind] ?? 422, error.message);
  return error instanceof Problem ? error : undefined;
}

/** A path without the slash that people leave at its end, or double at its start by adding it to a Function URL. */
export function routePath(path: string): string {
  return path.replace(/^\/+/, '/').replace(/(?<=[^/])\/$/, '');
}

export function createApp(): Hono {
  return new Hono({ getPath: (request) => routePath(getPath(request)) });
}

/** A 405 if the path has routes for other methods, else a 404. */
function noRoute(app: Hono, { req }: Context): Problem {
  const allowed = METHODS.filter((method) =>
    app.router.match(method, req.path)[0].some(([[, route]]) => route.method === method),
  );
  if (allowed.length === 0 || allowed.includes(req.method)) return new Problem(404, 'There is no such route.');
  const allow = allowed.flatMap((method) => (method === 'GET' ? [method, 'HEAD'] : method)).join(', ');
  return new Problem(405, `This route takes ${allow}.`, { headers: { allow } });
}

/** Serves an app as a Lambda handler. A fault is logged, and answered with a 503 that gives nothing away. */
export function toUrlHandler(app: Hono, telemetry: Telemetry): UrlHandler {
  app.notFound((c) => noRoute(app, c).toResponse());
  app.onError((error, c) => {
    const problem = toProblem(error);
    if (problem) return problem.toResponse();
    telemetry.error('A request failed', { method: c.req.method, route: c.req.routePath, error: describeError(error) });
    return new Problem(503, 'The request could not be completed. Try again; the log has the cause.').toResponse();
  });
  return handle(app) as unknown as UrlHandler;
}
