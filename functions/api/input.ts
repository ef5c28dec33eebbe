import type { Context } from 'hono';
import * as z from 'zod';
import { isTopic, MAX_TOPIC_LENGTH } from '../../shared/graph/change.ts';
import { parseJson } from '../../shared/json.ts';
import { decodeText } from '../../shared/settings/text-file.ts';
import { Problem, tooLarge } from '../http.ts';

const MAX_BODY_BYTES = 64 * 1024;

export const topicSchema = z
  .string()
  .refine(isTopic, `must look like page:410000000000001, in at most ${MAX_TOPIC_LENGTH} characters`);

/** The value, or a 400 that names each field that is wrong. `name` stands for the value as a whole. */
export function check<T>(schema: z.ZodType<T>, value: unknown, name: string): T {
  const result = schema.safeParse(value, { error: (issue) => (issue.input === undefined ? 'is required' : undefined) });
  if (result.success) return result.data;
  const errors = result.error.issues.map(({ path, message }) => ({ field: path.join('.') || name, message }));
  throw new Problem(400, errors.map(({ field, message }) => `${field}: ${message}`).join('; '), {
    members: { errors },
  });
}

export function param<T>(c: Context, name: string, schema: z.ZodType<T>): T {
  return check(schema, c.req.param(name), name);
}

/** No body counts as `{}`. */
export async function jsonBody<T>(c: Context, schema: z.ZodType<T>): Promise<T> {
  const bytes = new Uint8Array(await c.req.arrayBuffer());
  if (bytes.length > MAX_BODY_BYTES) throw tooLarge(MAX_BODY_BYTES);
  const json = parseJson(decodeText(bytes).trim() || '{}');
  if (json === undefined) throw new Problem(400, 'The body is not JSON.');
  return check(schema, json, 'body');
}

const limitSchema = z.coerce.number('must be a whole number from 1 to 1000').int().min(1).max(1000);

/** A list's `limit` and `cursor`. A cursor only ever names a position inside the list that it is used on. */
export function paging<Position>(c: Context, position: z.ZodType<Position>): { limit: number; from?: Position } {
  const limit = check(limitSchema, c.req.query('limit') ?? 100, 'limit');
  const cursor = c.req.query('cursor');
  if (!cursor) return { limit };
  try {
    return { limit, from: position.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString())) };
  } catch {
    throw new Problem(400, 'cursor: must be the "next" of an earlier page of this list');
  }
}

export const keyPosition = z.string().regex(/^[!-~]{1,200}$/);

export function listBody<T>(data: T[], next: unknown): { data: T[]; next: string | null } {
  return { data, next: next === undefined ? null : Buffer.from(JSON.stringify(next)).toString('base64url') };
}

export function found<T>(value: T | undefined, detail: string): T {
  if (value === undefined) throw new Problem(404, detail);
  return value;
}
