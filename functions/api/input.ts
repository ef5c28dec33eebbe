import type { Context } from 'hono';
import * as z from 'zod';
import { isTopic, MAX_TOPIC_LENGTH } from '../../shared/callbacks/change.ts';
import { parseJson } from '../../shared/json.ts';
import { decodeText } from '../../shared/settings/text-file.ts';
import type { Listing } from '../../shared/store/context.ts';
import { Problem, tooLarge } from '../common/http.ts';

const MAX_BODY_BYTES = 64 * 1024;

export const topicSchema = z
  .string()
  .refine(
    (topic) => isTopic(topic) && !topic.endsWith(':*'),
    `must look like page:410000000000001, in at most ${MAX_TOPIC_LENGTH} characters`,
  );

export const between = (least: number, most: number): z.ZodInt =>
  z.int(`must be a whole number from ${least} to ${most}`).min(least).max(most);

/** The value, or a 400 that names each field that is wrong. `name` stands for the value as a whole. */
export function check<T>(schema: z.ZodType<T>, value: unknown, name: string): T {
  const result = schema.safeParse(value, { error: (issue) => (issue.input === undefined ? 'is required' : undefined) });
  if (result.success) return result.data;
  const errors = result.error.issues.map(({ path, message }) => ({ field: path.join('.') || name, message }));
  throw new Problem(400, errors.map(({ field, message }) => `${field}: ${message}`).join('; '), {
    members: { errors },
  });
}

export async function textBody(c: Context): Promise<string> {
  const bytes = new Uint8Array(await c.req.arrayBuffer());
  if (bytes.length > MAX_BODY_BYTES) throw tooLarge(MAX_BODY_BYTES);
  try {
    return decodeText(bytes, 'The body').trim();
  } catch (error) {
    throw new Problem(400, (error as Error).message);
  }
}

/** No body counts as `{}`. */
export async function jsonBody<T>(c: Context, schema: z.ZodType<T>): Promise<T> {
  const json = parseJson((await textBody(c)) || '{}');
  if (json === undefined) throw new Problem(400, 'The body is not JSON.');
  return check(schema, json, 'body');
}

/** A list's `limit` and `cursor`. A cursor only ever names a position inside the list that it is used on. */
export function paging<Position>(position: z.ZodType<Position>) {
  const cursor = z.string().transform((text, context): Position | undefined => {
    const parsed = position.safeParse(parseJson(Buffer.from(text, 'base64url').toString()));
    if (text && !parsed.success)
      context.addIssue({ code: 'custom', message: 'must be the "next" of an earlier page of this list' });
    return parsed.data;
  });
  return {
    limit: z.coerce.number('must be a whole number from 1 to 1000').int().min(1).max(1000).default(100),
    cursor: cursor.optional(),
  };
}

export const keyPosition = z.string().regex(/^[!-~]{1,200}$/);

export function listBody<T>({ items, next }: Listing<T, unknown>): { data: T[]; next: string | null } {
  return { data: items, next: next === undefined ? null : Buffer.from(JSON.stringify(next)).toString('base64url') };
}

export function found<T>(value: T | undefined, detail: string): T {
  if (value === undefined) throw new Problem(404, detail);
  return value;
}
