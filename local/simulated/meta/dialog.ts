import { randomUUID } from 'node:crypto';
import { Hono } from 'hono';
import { html } from 'hono/html';
import { SAMPLE_IDS } from '../../../shared/samples/samples.ts';
import { splitList } from '../../../shared/settings/settings.ts';
import { LONG_LIFE_MS, MetaRefusal, SIMULATED_APP_ID, type World } from './world.ts';

const CODE_MS = 600_000;

/** The login dialog, which takes `choice` and `user` in place of a person, and the exchange of its codes. */
export function loginDialog(world: World, redirectUri: string): Hono {
  const routes = new Hono();
  const codes = new Map<unknown, { token: string; until: number }>();

  routes.get('/dialog/oauth', (c) => {
    const { client_id, redirect_uri, state = '', config_id, choice, user: userId = SAMPLE_IDS.user } = c.req.query();
    if (client_id !== SIMULATED_APP_ID || redirect_uri !== redirectUri)
      return c.text('URL blocked: it is not a redirect URI of this app.', 400);
    // A configuration of Login for Business decides the permissions, whatever `scope` says.
    const scopes = config_id ? world.loginConfigurations.get(config_id) : splitList(c.req.query('scope'));
    if (!scopes) return c.text('Invalid parameter: config_id is not a configuration of this app.', 400);
    const back = (params: Record<string, string>): Response =>
      c.redirect(`${redirectUri}?${new URLSearchParams({ ...params, state })}`);
    if (choice === 'cancel') return back({ error: 'access_denied', error_reason: 'user_denied' });
    if (choice === undefined) {
      const link = (choice: string, text: string) =>
        html`<p><a href="?${new URLSearchParams({ ...c.req.query(), choice }).toString()}">${text}</a>`;
      const choices = [
        link('allow', 'Continue as Orla Venn'),
        link('decline', 'Continue, but decline them'),
        link('cancel', 'Cancel'),
      ];
      return c.html(
        html`<!doctype html><meta charset="utf-8"><title>Simulated login</title><h1>Simulated Facebook Login</h1><p>The app asks for: ${scopes.join(', ')}${choices}`,
      );
    }
    const code = randomUUID();
    world.user(userId).declined = choice === 'decline' ? scopes : [];
    codes.set(code, { token: world.mint({ userId, scopes }), until: world.clock.now() + CODE_MS });
    return back({ code });
  });

  routes.get('/oauth/access_token', (c) => {
    const { client_id, client_secret, code, redirect_uri, fb_exchange_token } = c.req.query();
    if (client_id !== SIMULATED_APP_ID || client_secret !== world.appSecret)
      throw new MetaRefusal(1, 'Error validating client secret.');
    if (fb_exchange_token) {
      return c.json({
        access_token: world.mint({ ...world.claimsOf(fb_exchange_token), expiresAt: world.clock.now() + LONG_LIFE_MS }),
      });
    }
    const issued = codes.get(code);
    codes.delete(code);
    if (!issued || issued.until < world.clock.now())
      throw new MetaRefusal(100, 'This authorization code has been used or has expired');
    if (redirect_uri !== redirectUri) throw new MetaRefusal(100, 'The redirect_uri is not the one of the dialog');
    return c.json({ access_token: issued.token, token_type: 'bearer' });
  });

  return routes;
}
