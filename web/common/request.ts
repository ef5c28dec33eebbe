import type { Reply } from './schemas.ts';

/** What is wrong with one field of a request, which is named as the API names it. */
export type FieldProblem = NonNullable<Reply<'problem'>['errors']>[number];

/** The API has refused a request. The message is in the API's own words. */
export class Refusal extends Error {
  readonly status: number;
  readonly problems: FieldProblem[];

  constructor(status: number, problem?: Reply<'problem'>) {
    super(problem?.detail ?? `The request failed with ${status}.`);
    this.status = status;
    this.problems = problem?.errors ?? [];
  }
}

export interface RequestOptions {
  body?: object;
  token?: string;
}

/**
 * Calls a path under `/v1`, and throws if that fails. The address is relative, so the pages also work behind a path.
 */
export async function request(method: string, path: string, { body, token }: RequestOptions = {}): Promise<Response> {
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(`v1${path}`, { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw new Error('graphpush cannot be reached. Check the connection, and that it is running.');
  });
  if (!response.ok) throw new Refusal(response.status, await response.json().catch(() => undefined));
  return response;
}

/** A template tag for paths and hash routes, which escapes each value so that it stays one segment. */
export function path(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw({ raw: parts }, ...values.map(encodeURIComponent));
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
