import { GraphPushError } from '../../client/index.ts';

export type { FieldProblem } from '../../client/index.ts';

export interface RequestOptions {
  body?: object;
  token?: string;
}

/** `fetch`, with a plain message when there is no answer. */
export const reach: typeof fetch = (...args) =>
  fetch(...args).catch(() => {
    throw new Error('graphpush cannot be reached. Check the connection, and that it is running.');
  });

/**
 * Calls a path under `/v1`, and throws if that fails. The address is relative, so the pages also work behind a path.
 */
export async function request(method: string, path: string, { body, token }: RequestOptions = {}): Promise<Response> {
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  const response = await reach(`v1${path}`, { method, headers, body: JSON.stringify(body) });
  if (!response.ok) throw new GraphPushError(response.status, await response.json().catch(() => undefined));
  return response;
}

/** A template tag for paths and hash routes, which escapes each value so that it stays one segment. */
export function path(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw({ raw: parts }, ...values.map(encodeURIComponent));
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
