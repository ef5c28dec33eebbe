import { type Context, Hono } from 'hono';
import { splitList } from '../../../shared/settings/settings.ts';
import { fieldsIn, pick } from './objects.ts';
import { givenToken, paramsOf, SUCCESS } from './requests.ts';
import { LONG_LIFE_MS, MetaRefusal, type TokenClaims, type World } from './world.ts';

const DAY_MS = 86_400_000;
/** This host lists the app under an id that is neither of those in the dashboard. */
const LISTED_APP_ID = '18000000000000001';

/** The permission that each of an API's fields needs. */
export type FieldScopes = [fields: RegExp, scope: string][];

const FIELD_SCOPES: FieldScopes = [
  [/^(live_)?comments$/, 'instagram_business_manage_comments'],
  [/^(messages|message_\w+|messaging_\w+|standby)$/, 'instagram_business_manage_messages'],
];

/** graph.instagram.com, for tokens from Instagram Login. It has no batch requests and no `debug_token`. */
export function instagramApi(world: World): Hono {
  const api = new Hono({ strict: false });

  /**
   * Reads the request's token. Any `appsecret_proof` is refused, since it would have to be made with Instagram's own
   * app secret.
   */
  function callerOf(c: Context): TokenClaims & { instagramId: string } {
    const claims = world.claimsOf(givenToken(c), 'instagram');
    const { instagramId = '' } = claims;
    if (c.req.query('appsecret_proof'))
      throw new MetaRefusal(100, 'Invalid appsecret_proof provided in the API argument');
    const id = c.req.param('id') ?? 'me';
    if (id !== 'me' && id !== instagramId) throw new MetaRefusal(100, `Object with ID '${id}' does not exist`, 33);
    return { ...claims, instagramId };
  }

  api.get('/refresh_access_token', (c) => {
    const claims = callerOf(c);
    if (c.req.query('grant_type') !== 'ig_refresh_token' || !c.req.query('access_token'))
      throw new MetaRefusal(100, 'The parameters grant_type and access_token are required');
    if (world.clock.now() - (claims.issuedAt ?? 0) < DAY_MS)
      throw new MetaRefusal(100, 'The token is too new to refresh');
    const access_token = world.mint({ ...claims, expiresAt: world.clock.now() + LONG_LIFE_MS });
    return c.json({ access_token, token_type: 'bearer', expires_in: LONG_LIFE_MS / 1000 });
  });
  api.get('/:version/:id', (c) => {
    const { instagramId } = callerOf(c);
    // `id` is an id of the account that only this app sees. Callbacks name the account by `user_id`.
    const account = { ...world.objects.get(instagramId), id: `2${instagramId}`, user_id: instagramId };
    return c.json(pick({ username: undefined, ...account }, fieldsIn(c.req.query('fields'))));
  });
  api.get('/:version/:id/subscribed_apps', (c) => {
    const subscribed_fields = world.subscribedApps.get(callerOf(c).instagramId);
    return c.json({ data: subscribed_fields ? [{ id: LISTED_APP_ID, subscribed_fields }] : [] });
  });
  api.post('/:version/:id/subscribed_apps', async (c) => {
    const claims = callerOf(c);
    const fields = splitList((await paramsOf(c)).subscribed_fields);
    checkInstagramFields(fields, claims.scopes, FIELD_SCOPES);
    world.subscribedApps.set(claims.instagramId, fields);
    return c.json(SUCCESS);
  });
  api.delete('/:version/:id/subscribed_apps', (c) =>
    c.json({ success: world.subscribedApps.delete(callerOf(c).instagramId) }),
  );
  api.post('/:version?', (c) => c.body(null, 400));
  return api;
}

export function checkInstagramFields(fields: string[], granted: string[], needed: FieldScopes): void {
  for (const field of fields) {
    const [, scope] = needed.find(([pattern]) => pattern.test(field)) ?? [];
    if (!scope) throw new MetaRefusal(100, `Param subscribed_fields must be a field of this API - got "${field}".`);
    if (!granted.includes(scope)) throw new MetaRefusal(200, `The ${field} field needs the permission ${scope}`);
  }
}
