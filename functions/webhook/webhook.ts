import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import { type Context, Hono } from 'hono';
import { type Part, toParts } from '../../shared/batching/part.ts';
import { splitCallback } from '../../shared/graph/callback.ts';
import { isSigned, matchesSecret } from '../../shared/graph/signature.ts';
import { PARTS, UNREADABLE, type UnreadableCallback } from '../../shared/hops.ts';
import { Message } from '../../shared/messaging/message.ts';
import type { Outgoing } from '../../shared/messaging/messenger.ts';
import { MAX_BATCH_MESSAGES } from '../../shared/messaging/sqs/queues.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { MAX_CALLBACK_BYTES } from '../../shared/wiring.ts';
import { notSetUp, Problem, tooLarge, toUrlHandler, type UrlHandler } from '../http.ts';
import { createQueues } from '../queues.ts';

const PROBLEMS_NAMED = 10;

/** Receives Meta's callbacks. It answers 200 only once SQS has confirmed all of one. */
export function createWebhook(runtime: Runtime): UrlHandler {
  const { resources, settings, secrets, clock, telemetry } = runtime;
  const aggregate = createQueues(runtime).messenger({ queueUrl: resources.queues.changes.queueUrl });
  const app = new Hono();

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
    const receivedAt = clock.now();
    const { topics, problems } = splitCallback(body);
    const parts = toParts(topics, receivedAt);
    const unreadable = problems.length > 0 ? [unreadableMessage(body, problems, receivedAt)] : [];
    await aggregate.sendAll([...partMessages(parts, MAX_BATCH_MESSAGES - unreadable.length), ...unreadable]);
    const changes = parts.reduce((sum, part) => sum + part.changes.length, 0);
    telemetry.metric('ChangesReceived', changes);
    return c.json({ changes, unreadable: problems.length });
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

/** A message per part while they fit in one SQS call; beyond that, parts share messages. */
function partMessages(parts: Part[], most: number): Outgoing[] {
  const shares = Map.groupBy(parts, (_part, index) => index % most);
  return [...shares.values()].map((share) => ({ msg: Message.obtain(null, PARTS, share), group: share[0]?.topic }));
}

function unreadableMessage(body: Buffer, problems: string[], receivedAt: number): Outgoing {
  const rest = problems.length > PROBLEMS_NAMED ? [`and ${problems.length - PROBLEMS_NAMED} more`] : [];
  const reason = [...problems.slice(0, PROBLEMS_NAMED), ...rest].join('; ');
  const callback: UnreadableCallback = { receivedAt, reason, body: body.toString('base64') };
  return { msg: Message.obtain(null, UNREADABLE, callback) };
}
