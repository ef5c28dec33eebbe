import { randomInt } from 'node:crypto';
import { type Context, Hono } from 'hono';
import { SAMPLE_IDS } from '../../../shared/samples/samples.ts';
import { splitList } from '../../../shared/settings/settings.ts';
import { checkInstagramFields, type FieldScopes } from './instagram-api.ts';
import { PAGE_FIELDS } from './page-fields.ts';
import { callerOf, isApp, paged, paramsOf, SUCCESS } from './requests.ts';
import { MetaRefusal, SIMULATED_APP_ID, type TokenClaims, type World } from './world.ts';

type AccountKind = 'page' | 'instagram' | 'whatsapp';

/** What a token needs for any call to an account's `subscribed_apps`. */
const ACCOUNT_SCOPES: Record<AccountKind, string> = {
  page: 'pages_manage_metadata',
  instagram: 'instagram_basic',
  whatsapp: 'whatsapp_business_management',
};
const UNIFIED_LOGIN_SCOPES: FieldScopes = [
  [/^((live_)?comments|mentions)$/, 'instagram_manage_comments'],
  [/^(messages|message_reactions|messaging_(postbacks|referral|seen))$/, 'instagram_manage_messages'],
  [/^story_insights$/, 'instagram_manage_insights'],
];

/** The app's `subscriptions`, and the `subscribed_apps` of Pages, WhatsApp accounts and those of Unified Login. */
export function subscriptionRoutes(world: World): Hono {
  const routes = new Hono();
  const own = `/${SIMULATED_APP_ID}/subscriptions`;

  routes.use(own, (c, next) => {
    if (!isApp(world, c)) throw new MetaRefusal(15, '(#15) This method must be called with an app access_token.');
    return next();
  });
  routes.get(own, (c) =>
    paged(
      c,
      [...world.subscriptions].map(([object, { callbackUrl, fields, active }]) => ({
        object,
        callback_url: callbackUrl,
        active,
        fields: fields.map((name) => ({ name, version: 'v27.0' })),
      })),
    ),
  );
  routes.post(own, async (c) => {
    const { object = '', callback_url: callbackUrl = '', fields, verify_token = '' } = await paramsOf(c);
    if (object === 'threads') throw new MetaRefusal(100, '(#100) Param object must be one of the objects of this app');
    await handshake(callbackUrl, verify_token);
    const all = new Set([...(world.subscriptions.get(object)?.fields ?? []), ...splitList(fields)]);
    world.subscriptions.set(object, { callbackUrl, fields: [...all], active: true });
    return c.json(SUCCESS);
  });
  routes.delete(own, (c) => {
    const object = c.req.query('object');
    const fields = splitList(c.req.query('fields'));
    const subscription = world.subscriptions.get(object ?? '');
    if (!object) world.subscriptions.clear();
    else if (subscription && fields.length > 0)
      subscription.fields = subscription.fields.filter((field) => !fields.includes(field));
    else world.subscriptions.delete(object);
    return c.json(SUCCESS);
  });

  const isInstagramAccount = (id: string): boolean => world.objects.get(id)?.username !== undefined;

  /** Only a system user's token reaches an Instagram account's own subscription. */
  function kindOf(id: string, { type }: TokenClaims): AccountKind {
    if (id === SAMPLE_IDS.whatsapp_business_account) return 'whatsapp';
    return type === 'SYSTEM_USER' && isInstagramAccount(id) ? 'instagram' : 'page';
  }

  function accountOf(c: Context): { id: string; kind: AccountKind; claims: TokenClaims } {
    const claims = callerOf(world, c);
    const id = c.req.param('id') ?? '';
    const kind = kindOf(id, claims);
    if (kind === 'page' && claims.pageId !== id) throw new MetaRefusal(210, '(#210) A page access token is required');
    if (!world.grantedTo(claims).includes(ACCOUNT_SCOPES[kind]))
      throw new MetaRefusal(200, `(#200) Requires ${ACCOUNT_SCOPES[kind]} permission to manage the object`);
    if (kind === 'page' && !world.hasTask(claims, 'CREATE_CONTENT', 'MODERATE'))
      throw new MetaRefusal(200, '(#200) User does not have sufficient administrative permission for this action');
    return { id, kind, claims };
  }

  routes.get('/:id/subscribed_apps', (c) => {
    // Meta documents only the POST for an Instagram account on this host.
    if (isInstagramAccount(c.req.param('id')) && callerOf(world, c))
      throw new MetaRefusal(100, '(#100) Tried accessing nonexisting field (subscribed_apps)');
    const { id, kind } = accountOf(c);
    const fields = world.subscribedApps.get(id);
    const item =
      kind === 'whatsapp'
        ? { whatsapp_business_api_data: { id: SIMULATED_APP_ID }, override_callback_uri: world.overrides.get(id) }
        : { id: SIMULATED_APP_ID, subscribed_fields: fields };
    return paged(c, fields ? [item] : []);
  });
  routes.post('/:id/subscribed_apps', async (c) => {
    const { id, kind, claims } = accountOf(c);
    const fields = splitList((await paramsOf(c)).subscribed_fields);
    if (kind === 'page') checkPageFields(fields, world.grantedTo(claims));
    if (kind === 'instagram') checkInstagramFields(fields, world.grantedTo(claims), UNIFIED_LOGIN_SCOPES);
    world.overrides.delete(id);
    world.subscribedApps.set(id, fields);
    return c.json(SUCCESS);
  });
  routes.delete('/:id/subscribed_apps', (c) => {
    const id = c.req.param('id');
    // An app may leave a Page, but no other account, with its own token.
    const isPage = !isInstagramAccount(id) && id !== SAMPLE_IDS.whatsapp_business_account;
    return c.json({ success: world.subscribedApps.delete(isPage && isApp(world, c) ? id : accountOf(c).id) });
  });
  return routes;
}

/** One field that cannot be subscribed fails the whole call. */
function checkPageFields(fields: string[], scopes: string[]): void {
  if (fields.length === 0) throw new MetaRefusal(100, '(#100) The parameter subscribed_fields is required.');
  const unknown = fields.findIndex((field) => !PAGE_FIELDS.includes(field));
  if (unknown >= 0) {
    const rule = `Param subscribed_fields[${unknown}] must be one of {${PAGE_FIELDS.join(', ')}}`;
    throw new MetaRefusal(100, `(#100) ${rule} - got "${fields[unknown]}".`);
  }
  const refusals = fields.flatMap((field) => {
    const scope = field === 'leadgen' ? 'leads_retrieval' : /^(messag|standby)/.test(field) && 'pages_messaging';
    const refusal = `To subscribe to the ${field} field, one of these permissions is needed: ${scope}`;
    return scope && !scopes.includes(scope) ? refusal : [];
  });
  if (refusals.length > 0) throw new MetaRefusal(200, `(#200) ${refusals.join('.\n')}`);
}

async function handshake(url: string, verifyToken: string): Promise<void> {
  const challenge = String(randomInt(1e9));
  const query = new URLSearchParams({
    'hub.mode': 'subscribe',
    'hub.challenge': challenge,
    'hub.verify_token': verifyToken,
  });
  const response = await fetch(`${url}?${query}`, { redirect: 'manual', signal: AbortSignal.timeout(5000) }).catch(
    () => undefined,
  );
  if (response?.status !== 200)
    throw new MetaRefusal(2200, `Callback verification failed. HTTP Status Code = ${response?.status ?? 'none'}`);
  if ((await response.text()) !== challenge) throw new MetaRefusal(2201, 'The response does not match the challenge');
}
