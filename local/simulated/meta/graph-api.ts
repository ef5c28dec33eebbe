import { type Context, Hono } from 'hono';
import { asObject, parseJson } from '../../../shared/json.ts';
import { fieldsIn, linkedAccount, pick, readObject } from './objects.ts';
import { callerOf, isApp, paged, paramsOf } from './requests.ts';
import { subscriptionRoutes } from './subscriptions.ts';
import { MetaRefusal, SIMULATED_APP_ID, type World } from './world.ts';

const MAX_BATCH = 50;
const DATA_ACCESS_SECONDS = 90 * 86_400;

/** graph.facebook.com, below its version: objects, tokens, subscriptions and batch requests. */
export function graphApi(world: World): Hono {
  const api = new Hono();
  api.onError((error) => {
    if (error instanceof MetaRefusal) return error.toResponse();
    throw error;
  });
  api.route('/', subscriptionRoutes(world));

  api.get('/debug_token', (c) => {
    if (!isApp(world, c)) throw new MetaRefusal(100, '(#100) You must provide an app access token');
    return c.json({ data: describeToken(world, c.req.query('input_token') ?? '') });
  });
  api.get('/me/permissions', (c) => {
    const claims = callerOf(world, c);
    const statusOf = (scope: string): string => (world.grantedTo(claims).includes(scope) ? 'granted' : 'declined');
    return paged(
      c,
      claims.scopes.map((permission) => ({ permission, status: statusOf(permission) })),
    );
  });
  api.get('/me/accounts', (c) => paged(c, accountsOf(world, c)));
  // Since v25, `metadata=1` adds nothing.
  api.get('/:id', (c) =>
    c.json(readObject(world, callerOf(world, c), c.req.param('id'), fieldsIn(c.req.query('fields')))),
  );
  api.get('/', () => new MetaRefusal(100, 'The ids query parameter is deprecated in v26.0+.').toResponse(500));

  api.post('/', async (c) => {
    const { batch = '', access_token, appsecret_proof = '' } = await paramsOf(c);
    const items = parseJson(batch);
    if (!access_token) throw new MetaRefusal(104, 'An access token is required to request this resource.');
    if (!isApp(world, c)) callerOf(world, c);
    if (!Array.isArray(items)) throw new MetaRefusal(100, '(#100) The batch parameter must be a JSON array');
    if (items.length > MAX_BATCH)
      throw new MetaRefusal(1, `Too many requests in batch message. Maximum batch size is ${MAX_BATCH}`);
    const answer = async (item: unknown): Promise<{ code: number; body: string }> => {
      const { method, relative_url } = asObject(item);
      const url = new URL(String(relative_url).replace(/^\/?(v\d+\.\d+\/)?/, '/'), c.req.url);
      if (!url.searchParams.has('access_token'))
        url.search += `&${new URLSearchParams({ access_token, appsecret_proof })}`;
      const response = await api.request(url, { method: String(method) });
      return { code: response.status, body: await response.text() };
    };
    return c.json(await Promise.all(items.map(answer)));
  });
  return api;
}

/**
 * Answers `debug_token`. A token that does not work is still described, with its error. Only another app's token is
 * refused.
 */
function describeToken(world: World, token: string): object {
  let claims: ReturnType<World['claimsOf']>;
  try {
    claims = world.claimsOf(token);
  } catch (error) {
    if (!(error instanceof MetaRefusal) || error.code !== 190) throw error;
    return { is_valid: false, scopes: [], error: { code: error.code, subcode: error.subcode, message: error.message } };
  }
  const { type, appId, userId, pageId, expiresAt, issuedAt = 0 } = claims;
  if (appId !== SIMULATED_APP_ID)
    throw new MetaRefusal(100, '(#100) The App_id in the input_token did not match the Viewing App');
  return {
    is_valid: true,
    type,
    app_id: appId,
    user_id: userId,
    profile_id: pageId,
    scopes: world.grantedTo(claims),
    expires_at: Math.floor(expiresAt / 1000),
    data_access_expires_at: type === 'SYSTEM_USER' ? 0 : Math.floor(issuedAt / 1000) + DATA_ACCESS_SECONDS,
  };
}

/** Pages that the token may not list are left out without an error. */
function accountsOf(world: World, c: Context): object[] {
  const claims = callerOf(world, c);
  if (claims.pageId) throw new MetaRefusal(100, '(#100) Tried accessing nonexisting field (accounts)');
  const scopes = world.grantedTo(claims);
  const isListed = (id: string): boolean =>
    scopes.includes(world.portfolio.has(id) ? 'business_management' : 'pages_show_list');
  // A Page's token never expires if it is made from a long-lived user token. Otherwise it expires with the user's.
  const expiresAt = claims.expiresAt - world.clock.now() > 86_400_000 ? 0 : claims.expiresAt;
  return world
    .user(claims.userId)
    .pages.filter(isListed)
    .map((id) => {
      const page = {
        id,
        name: world.objects.get(id)?.name,
        access_token: world.mint({ ...claims, type: 'PAGE', pageId: id, expiresAt }),
        tasks: world.tasksOf(claims.userId, id),
        instagram_business_account: linkedAccount(world, claims, id),
      };
      return pick(page, fieldsIn(c.req.query('fields') ?? 'name,access_token,tasks'));
    });
}
