import type { Context, Hono } from 'hono';
import * as z from 'zod';
import { check } from '../common/checks.ts';
import type { Access, Caller } from './callers.ts';
import { type BodyOptions, checkFilters, jsonBody } from './input.ts';

type Shape = Record<string, z.ZodType>;

interface Input<Params extends Shape, Query extends Shape, Body> {
  params: z.output<z.ZodObject<Params>>;
  query: z.output<z.ZodObject<Query>>;
  body: Body;
  caller: Caller;
  c: Context;
}

/** One route: what is checked before it runs, and what the OpenAPI document says of it. */
export interface Route<Params extends Shape = Shape, Query extends Shape = Shape, Body = unknown, Result = unknown>
  extends BodyOptions {
  method: 'GET' | 'PUT' | 'POST' | 'PATCH' | 'DELETE';
  /** The path, with its parameters in braces, as in `/v1/devices/{id}`. */
  path: string;
  summary: string;
  access: Access;
  params?: Params;
  query?: Query;
  body?: z.ZodType<Body>;
  /** Refuses query parameters that it does not know. A route that answers `{ data, next }` does so by default. */
  hasStrictQuery?: boolean;
  /** The JSON's schema, or the media type of a `Response` that the route makes. Without it the answer is a 204. */
  response?: z.ZodType<Result> | string;
  /** Set for a route that a browser opens: it answers with a redirect, and a refusal is an HTML page. */
  redirects?: boolean;
  handle(input: Input<Params, Query, Body>): Promise<NoInfer<Result> | Response>;
}

export function route<Params extends Shape, Query extends Shape, Body, Result = void>(
  spec: Route<Params, Query, Body, Result>,
): Route {
  return spec as unknown as Route;
}

export function mount(app: Hono, routes: Route[], authorize: (c: Context, access: Access) => Promise<Caller>): void {
  for (const spec of routes) {
    const params = z.object(spec.params);
    const query = z.object(spec.query);
    const isPage =
      typeof spec.response === 'string' && spec.response.startsWith('text/html') && /^\/\w+$/.test(spec.path);
    const hasStrictQuery =
      spec.hasStrictQuery ?? (spec.response instanceof z.ZodObject && 'next' in spec.response.shape);
    app.on(spec.method, spec.path.replace(/\{(\w+)\}/g, ':$1'), async (c) => {
      // A page finds its scripts and the API by relative addresses, which a stray slash would lead astray.
      if (isPage && new URL(c.req.url).pathname.endsWith('/')) return c.redirect(`..${spec.path}`, 308);
      const caller = await authorize(c, spec.access);
      if (hasStrictQuery) checkFilters(c.req.queries(), Object.keys(query.shape));
      const input = { params: check(params, c.req.param(), 'path'), query: check(query, c.req.query(), 'query') };
      const result = await spec.handle({
        ...input,
        body: spec.body && (await jsonBody(c, spec.body, spec)),
        caller,
        c,
      });
      if (result instanceof Response) return result;
      return spec.response ? c.json(result as object) : c.body(null, 204);
    });
  }
}
