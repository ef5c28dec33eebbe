import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import type { Context } from 'hono';
import { isSigned, matchesSecret } from '../../shared/callbacks/signature.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { MAX_CALLBACK_BYTES } from '../../shared/wiring.ts';
import { createApp, notSetUp, Problem, tooLarge, toUrlHandler, type UrlHandler } from '../common/http.ts';
import { createIntake } from '../common/intake.ts';

/** Receives Meta's callbacks. It answers 200 only once SQS has confirmed all of one. */
export function createWebhook(runtime: Runtime): UrlHandler {
  const { settings, secrets, telemetry } = runtime;
  const intake = createIntake(runtime);
  // Loaded only by an installation that relays.
  const relaying =
    runtime.resources.queues.relay1 && import('./relaying.ts').then(({ withRelay }) => withRelay(runtime, intake));
  const app = createApp();

  app.get('/webhook', async (c) => {
    const { verifyToken } = await secrets('meta');
    if (!verifyToken) throw notSetUp('verify token');
    const challenge = c.req.query('hub.challenge');
    if (c.req.query('hub.mode') !== 'subscribe' || !challenge) {
      throw new Problem(403, "This is the callback URL. Meta's handshake has hub.mode=subscribe and a hub.challenge.");
    }
    if (!matchesSecret(c.req.query('hub.verify_token'), verifyToken))
      throw new Problem(403, 'The verify token is wrong.');
    return c.text(challenge, 200, { 'x-content-type-options': 'nosniff' });
  });

  app.post('/webhook', async (c) => {
    const body = bodyOf(c.env as { event: APIGatewayProxyEventV2 });
    await verify(c, body);
    return c.json(await (relaying ? (await relaying)(body, c.req.raw.headers) : intake(body)));
  });

  async function verify(c: Context, body: Buffer): Promise<void> {
    const { appSecrets = [] } = await secrets('meta');
    if (!appSecrets.some(Boolean)) throw notSetUp('app secret');
    const sha256 = c.req.header('x-hub-signature-256');
    const sha1 = settings.allowSha1 ? c.req.header('x-hub-signature') : undefined;
    if (sha256 ? isSigned(body, sha256, appSecrets) : sha1 && isSigned(body, sha1, appSecrets, 'sha1')) return;
    const detail = sha256 || sha1 ? 'The signature matches no app secret.' : 'X-Hub-Signature-256 is missing.';
    telemetry.metric('CallbacksForged', 1);
    telemetry.warn('A callback was refused', { reason: detail });
    throw new Problem(401, detail);
  }

  return toUrlHandler(app, telemetry);
}

/** Lambda has the whole body in the event already, so it is measured there and not streamed. */
function bodyOf({ event }: { event: APIGatewayProxyEventV2 }): Buffer {
  const body = Buffer.from(event.body ?? '', event.isBase64Encoded ? 'base64' : 'utf8');
  if (body.length > MAX_CALLBACK_BYTES) throw tooLarge(MAX_CALLBACK_BYTES);
  return body;
}
