import { Hono } from 'hono';
import { matchesSecret } from '../../shared/graph/signature.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { notSetUp, Problem, toUrlHandler, type UrlHandler } from '../http.ts';
import { deviceRoutes } from './devices.ts';
import { historyRoutes } from './history.ts';
import { ruleRoutes } from './rules.ts';

/** The API for apps and operators. Everything under /v1 needs the API key. */
export function createApi(runtime: Runtime): UrlHandler {
  const { secrets, settings, telemetry } = runtime;
  const context = new StoreContext(runtime);
  const app = new Hono();

  async function apiKey(): Promise<string> {
    const { apiKey } = await secrets('api');
    if (!apiKey) throw notSetUp('API key');
    return apiKey;
  }

  app.get('/healthz', async (c) => {
    await apiKey();
    return c.json({ status: 'ok' });
  });

  app.use('/v1/*', async (c, next) => {
    const given = /^Bearer +(.+)$/i.exec(c.req.header('authorization') ?? '')?.[1];
    if (!matchesSecret(given, await apiKey())) {
      const detail = given ? 'The API key is wrong.' : 'Send the API key as "Authorization: Bearer <key>".';
      throw new Problem(401, detail, { headers: { 'www-authenticate': 'Bearer' } });
    }
    c.header('cache-control', 'no-store');
    c.header('x-content-type-options', 'nosniff');
    await next();
  });

  app.get('/v1/webpush/key', async (c) => {
    const { vapidPublicKey } = await secrets('api');
    if (!vapidPublicKey) throw notSetUp('Web Push key');
    return c.json({ publicKey: vapidPublicKey });
  });
  app.route('/v1', deviceRoutes(context, settings));
  app.route('/v1', historyRoutes(context));
  app.route('/v1', ruleRoutes(context));

  return toUrlHandler(app, telemetry);
}
