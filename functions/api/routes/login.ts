import { randomUUID } from 'node:crypto';
import type { Context } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';
import * as z from 'zod';
import { LATEST_GRAPH_VERSION } from '../../../shared/graph/client.ts';
import { GraphError } from '../../../shared/graph/graph-error.ts';
import { asObject, asText, fingerprint } from '../../../shared/json.ts';
import { CHECK_USER, CHECK_USER_MS } from '../../../shared/message-codes.ts';
import { type Grant, Tickets } from '../../../shared/store/credentials/tickets.ts';
import { Problem } from '../../common/http.ts';
import { repeatIn } from '../../common/timers.ts';
import { page, showProblems } from '../pages.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { accessTokenSchema } from './meta-tokens.ts';
import { issuePairing } from './pairing.ts';

const LOGIN_SECONDS = 600;
const COOKIE = 'graphpush_login';
const STATE_REFUSALS = {
  unknown: 'was not started here',
  expired: 'took longer than ten minutes',
  used: 'has been finished already',
};

const optionalText = z.string().max(2048).optional();

/** The two ways in which a Facebook user gets a device token: by a login in a browser, or for their access token. */
export function loginRoutes(parts: ApiParts): Route[] {
  const { runtime, context, app, access, callers, publicUrl } = parts;
  const {
    loginScopes,
    loginConfigId,
    loginRedirects,
    graphOrigin = 'https://www.facebook.com',
    graphVersion = LATEST_GRAPH_VERSION,
  } = runtime.settings;
  const states = new Tickets(context, 'login');
  const callbackUrl = (c: Context): string => `${publicUrl(c)}/login/callback`;

  async function exchange(params: Record<string, string>): Promise<string> {
    const { appId, appSecret } = await app.identity();
    const reply = await (await app.graph()).get(['oauth', 'access_token'], {
      client_id: appId,
      client_secret: appSecret,
      ...params,
    });
    return asText(reply.access_token) ?? '';
  }

  /**
   * Adjusts the notices about missing Pages. Without `pages_show_list` Meta gives no Page at all. The user is told to
   * add it if the app asks for other permissions of Pages, and is told nothing if it does not.
   */
  function aboutPages(notices: string[]): string[] {
    if (notices.length === 0 || loginScopes.includes('pages_show_list')) return notices;
    const wantsPages = loginScopes.some((scope) => /^(pages|instagram|leads)_/.test(scope));
    return wantsPages
      ? [...notices, 'The app does not ask for pages_show_list. Add it to GRAPHPUSH_LOGIN_SCOPES.']
      : [];
  }

  async function logIn(userToken: string): Promise<{ grant: Grant; notices: string[] }> {
    const { data } = await (await app.graph()).get('debug_token', { input_token: userToken }).catch((error) => {
      if (!(error instanceof GraphError && error.kind === 'parameter')) throw error;
      throw new Problem(401, 'The access token is for another app.');
    });
    const { app_id, is_valid, type, user_id } = asObject(data);
    const userId = asText(user_id);
    if (is_valid !== true)
      throw new Problem(401, 'The access token has expired or is not valid. Log in to Facebook again.');
    if (asText(app_id) !== (await app.identity()).appId) throw new Problem(401, 'The access token is for another app.');
    if (type === 'SYSTEM_USER')
      throw new Problem(401, "The access token is a system user's. Have Login for Business give a user access token.");
    if (type !== 'USER' || !userId) throw new Problem(401, "The access token is not a user's.");

    const permissions = await Array.fromAsync((await app.graph(userToken)).connection('me', 'permissions'));
    const declined = loginScopes.filter(
      (scope) => !permissions.some(({ permission, status }) => permission === scope && status === 'granted'),
    );
    if (declined.length > 0)
      throw new Problem(
        403,
        `Notifications need the permission ${declined.join(' and ')}. Log in again and allow it. If Facebook does not offer it, the app needs Advanced Access.`,
      );
    const { user, notices } = await access.logIn(
      userId,
      await exchange({ grant_type: 'fb_exchange_token', fb_exchange_token: userToken }),
    );
    // This must follow storing the user, because a check that finds no user does not set the next check.
    await repeatIn(parts.timers.ofMeta(userId), CHECK_USER, userId, CHECK_USER_MS);
    return { grant: { userId, session: user.session, inbox: true }, notices: aboutPages(notices) };
  }

  return [
    route({
      method: 'GET',
      path: '/login',
      summary: 'Start Facebook Login in a browser',
      access: 'public',
      query: { redirect_uri: optionalText, state: optionalText, reauthorize: optionalText },
      redirects: true,
      handle: ({ query: { redirect_uri: redirectUri, state: appState, ...query }, c }) =>
        showProblems(c, publicUrl(c), async () => {
          const reauthorize = query.reauthorize === 'true';
          if (redirectUri !== undefined && !loginRedirects.includes(redirectUri)) {
            throw new Problem(
              400,
              'The address to return to is not allowed. Add it, exactly, to GRAPHPUSH_LOGIN_REDIRECTS.',
            );
          }
          const { appId } = await app.identity();
          const browser = /^[\w-]{36}$/.exec(getCookie(c, COOKIE) ?? '')?.[0] ?? randomUUID();
          const { code: state } = await states.issue(
            { browser: fingerprint(browser), redirectUri, appState, reauthorize },
            LOGIN_SECONDS,
          );
          setCookie(c, COOKIE, browser, {
            httpOnly: true,
            sameSite: 'Lax',
            secure: publicUrl(c).startsWith('https:'),
            maxAge: 2 * LOGIN_SECONDS,
          });
          const asked: Record<string, string> = loginConfigId
            ? { config_id: loginConfigId, response_type: 'code', override_default_response_type: 'true' }
            : // Without "rerequest", Facebook never asks again for what was once declined.
              { scope: loginScopes.join(), auth_type: 'rerequest' };
          if (reauthorize) asked.auth_type = 'reauthorize';
          const dialog = { client_id: appId, redirect_uri: callbackUrl(c), state, ...asked };
          return c.redirect(`${graphOrigin}/${graphVersion}/dialog/oauth?${new URLSearchParams(dialog)}`);
        }),
    }),
    route({
      method: 'GET',
      path: '/login/callback',
      summary: 'Where Facebook returns the browser',
      access: 'public',
      query: {
        code: optionalText,
        state: optionalText,
        error: optionalText,
        error_description: optionalText,
        error_message: optionalText,
      },
      redirects: true,
      async handle({ query, c }) {
        const { code, state = '' } = query;
        const ticket = await states.read(state);
        const { browser, redirectUri, appState, reauthorize } =
          'value' in ticket ? ticket.value : { browser: undefined };
        const again = new URLSearchParams({
          ...(redirectUri && { redirect_uri: redirectUri }),
          ...(appState && { state: appState }),
          ...(reauthorize && { reauthorize: 'true' }),
        });
        const tryAgain = `${publicUrl(c)}/login?${again}`;
        const finish = async (): Promise<Response> => {
          if ('refusal' in ticket) throw new Problem(400, `This login ${STATE_REFUSALS[ticket.refusal]}.`);
          if (browser !== fingerprint(getCookie(c, COOKIE) ?? ''))
            throw new Problem(
              400,
              `This login was started in another browser or at another address than ${publicUrl(c)}, or cookies are off.`,
            );
          if (!(await states.use(state))) throw new Problem(400, `This login ${STATE_REFUSALS.used}.`);
          const reason = query.error_message ?? query.error_description;
          if (!code && reason && query.error !== 'access_denied') throw new Problem(403, `Facebook says: ${reason}`);
          if (!code)
            throw new Problem(
              403,
              'The login was cancelled, so nothing was set up. To get notifications, try again and choose Continue.',
            );
          const { grant, notices } = await logIn(await exchange({ code, redirect_uri: callbackUrl(c) }));
          const notice = notices.join(' ');
          if (!redirectUri) {
            const { url } = await issuePairing(parts, c, grant, LOGIN_SECONDS);
            if (!notice) return c.redirect(url);
            return page(c, publicUrl(c), {
              title: 'You are logged in, but Pages are missing',
              text: notice,
              tryAgain,
              goOn: url,
            });
          }
          const { deviceToken, expiresAt } = await callers.issueDeviceToken(grant);
          const result = {
            device_token: deviceToken,
            expires_at: String(expiresAt),
            ...(appState && { state: appState }),
            ...(notice && { notice }),
          };
          return c.redirect(`${redirectUri}#${new URLSearchParams(result)}`);
        };
        return showProblems(c, publicUrl(c), finish, tryAgain);
      },
    }),
    route({
      method: 'POST',
      path: '/v1/login',
      summary: "Trade a user's Facebook access token for a device token",
      access: 'public',
      body: z.strictObject({ accessToken: accessTokenSchema }),
      response: responses.login,
      async handle({ body }) {
        const { grant, notices } = await logIn(body.accessToken);
        return { ...(await callers.issueDeviceToken(grant)), notices: notices.length > 0 ? notices : undefined };
      },
    }),
  ];
}
