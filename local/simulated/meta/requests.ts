// What the simulated Graph API reads from every request.
import { createHmac } from 'node:crypto';
import type { Context } from 'hono';
import { MetaRefusal, SIMULATED_APP_ID, type TokenClaims, type World } from './world.ts';

const PAGE_SIZE = 25;

export const SUCCESS = { success: true };

/** The query and the form together, as Meta takes them. */
export async function paramsOf(c: Context): Promise<Record<string, string | undefined>> {
  return { ...c.req.query(), ...Object.fromEntries(new URLSearchParams(await c.req.text())) };
}

export function givenToken(c: Context): string {
  return c.req.header('authorization')?.replace(/^Bearer /, '') ?? c.req.query('access_token') ?? '';
}

/**
 * The request's token, if it comes with a valid `appsecret_proof`. An app with "Require App Secret" demands the same.
 */
function provenToken(world: World, c: Context): string {
  const token = givenToken(c);
  // Another app's token needs that app's secret.
  const isOurs = token.includes('|') || world.claimsOf(token).appId === SIMULATED_APP_ID;
  if (isOurs && c.req.query('appsecret_proof') === createHmac('sha256', world.appSecret).update(token).digest('hex'))
    return token;
  throw new MetaRefusal(100, 'Invalid appsecret_proof provided in the API argument');
}

export function callerOf(world: World, c: Context): TokenClaims {
  return world.claimsOf(provenToken(world, c));
}

export function isApp(world: World, c: Context): boolean {
  return provenToken(world, c) === `${SIMULATED_APP_ID}|${world.appSecret}`;
}

export function paged(c: Context, items: unknown[]): Response {
  const start = Number(c.req.query('after') ?? 0);
  const end = start + Math.min(Number(c.req.query('limit') ?? PAGE_SIZE), PAGE_SIZE);
  const query = new URLSearchParams({ ...c.req.query(), after: String(end) });
  const next = `http://${c.req.header('host')}${c.req.path}?${query}`;
  return c.json({ data: items.slice(start, end), paging: end < items.length ? { next } : {} });
}
