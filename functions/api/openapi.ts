import type * as z from 'zod';
import { jsonSchemaOf } from './input.ts';
import type { Route } from './route.ts';
import { problem } from './schemas/responses.ts';

const SECURITY = {
  public: [],
  device: [{ deviceToken: [] }, { apiKey: [] }],
  inbox: [{ deviceToken: [] }],
  key: [{ apiKey: [] }],
};

const jsonContent = (schema: z.ZodType): object => ({ 'application/json': { schema: jsonSchemaOf(schema) } });

const REDIRECT = {
  302: { description: 'On to the next page' },
  '4XX': { description: 'A page that says what to do', content: { 'text/html': {} } },
};

function operationOf(route: Route): object {
  const { method, path, summary, access, params = {}, query = {}, body, response, redirects } = route;
  const parameter =
    (place: 'path' | 'query') =>
    ([name, schema]: [string, z.ZodType]) => ({
      name,
      in: place,
      required: !schema.safeParse(undefined).success,
      schema: jsonSchemaOf(schema),
    });
  const content =
    typeof response === 'string' ? { [response.split(';')[0] ?? '']: {} } : response && jsonContent(response);
  return {
    operationId:
      method.toLowerCase() + path.replace('/v1', '').replace(/\W+(\w?)/g, (_all, letter) => letter.toUpperCase()),
    summary,
    security: SECURITY[access],
    parameters: [...Object.entries(params).map(parameter('path')), ...Object.entries(query).map(parameter('query'))],
    requestBody: body && { content: jsonContent(body) },
    responses: {
      ...(redirects ? REDIRECT : { [content ? 200 : 204]: { description: 'Success', content } }),
      default: { $ref: '#/components/responses/Problem' },
    },
  };
}

/** The OpenAPI document, from the very schemas that check requests. */
export function openApiOf(routes: Route[], url: string): object {
  const paths = [...Map.groupBy(routes, ({ path }) => path)].map(([path, alike]) => [
    path,
    Object.fromEntries(alike.map((route) => [route.method.toLowerCase(), operationOf(route)])),
  ]);
  const bearer = (description: string): object => ({ type: 'http', scheme: 'bearer', description });
  return {
    openapi: '3.1.0',
    info: { title: 'graphpush', version: '1', description: 'Times are milliseconds since 1970.' },
    servers: [{ url }],
    paths: Object.fromEntries(paths),
    components: {
      securitySchemes: {
        apiKey: bearer('The API key'),
        deviceToken: bearer('From a login, or minted with the API key'),
      },
      responses: {
        Problem: {
          description: 'A refusal, by RFC 9457',
          content: { 'application/problem+json': { schema: jsonSchemaOf(problem) } },
        },
      },
    },
  };
}
