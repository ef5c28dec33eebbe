import type { Context } from 'hono';
import type * as z from 'zod';
import { fingerprint } from '../../../shared/json.ts';
import { addressOf, type Registration } from '../../../shared/push/channel.ts';
import { Devices, type PreferenceChanges } from '../../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../../shared/store/audiences/subscriptions.ts';
import { type Grant, Tickets } from '../../../shared/store/credentials/tickets.ts';
import { nameOf, TopicNames } from '../../../shared/store/topics/topic-names.ts';
import { Problem } from '../../common/http.ts';
import type { Scope } from '../callers.ts';
import { createDirectPusher } from '../direct-push.ts';
import { takeId } from '../ownership.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import { checkZone } from '../schemas/devices.ts';
import { codeSchema, newPairingSchema, redemptionSchema } from '../schemas/pairing.ts';
import * as responses from '../schemas/responses.ts';
import { vapidKeyOf } from './devices.ts';

const WELCOME = { title: 'Notifications are on', body: 'This device now hears of {{ name | default: topic }}.' };
const REFUSALS = { unknown: 'is not complete, or not from here', expired: 'has expired', used: 'has been used' };

const refused = (why: keyof typeof REFUSALS): Problem =>
  new Problem(why === 'unknown' ? 404 : 410, `This link ${REFUSALS[why]}. Get a new one.`);

/** Makes a pairing link. Its code is in the URL's fragment, which a browser sends to no server. */
export async function issuePairing(
  { context, publicUrl }: ApiParts,
  c: Context,
  grant: Grant,
  seconds: number,
): Promise<z.output<typeof responses.link>> {
  const { code, expiresAt } = await new Tickets(context, 'pairing').issue(grant, seconds);
  return { url: `${publicUrl(c)}/pair#${code}`, expiresAt };
}

export function pairingRoutes(parts: ApiParts): Route[] {
  const { runtime, context, callers } = parts;
  const pairings = new Tickets(context, 'pairing');
  const devices = new Devices(context);
  const subscriptions = new Subscriptions(context);
  const push = createDirectPusher(parts);

  async function open(code: string): Promise<{ grant: Grant; scope: Scope }> {
    const ticket = await pairings.read(code);
    if ('refusal' in ticket) throw refused(ticket.refusal);
    const scope = await callers.scopeOf(ticket.value);
    if (!scope) throw refused('expired');
    return { grant: ticket.value, scope };
  }

  /**
   * Registers and subscribes a device, and returns its id. The id is made from its token or endpoint, so pairing a
   * browser again adds to its topics. If it had another owner, it is deleted first, with its subscriptions.
   */
  async function enrol(
    { owner, topics, areas }: Scope,
    { locale, timeZone, quietHours, preview = true, ...registration }: Registration & PreferenceChanges,
  ): Promise<string> {
    const id = `paired-${fingerprint(addressOf(registration)).slice(0, 16)}`;
    const before = await devices.get(id);
    checkZone({ timeZone, quietHours }, before?.owner === owner ? before : undefined);
    if (before && before.owner !== owner) await subscriptions.deleteAll(id).then(() => devices.delete(id));
    await takeId({ devices, subscriptions }, { id, owner, registration });
    await devices.register(id, registration, { locale, timeZone, quietHours, preview });
    for (const topic of topics)
      await subscriptions.put(id, { topic, areas: areas?.[topic] }, { granted: owner !== undefined });
    return id;
  }

  return [
    route({
      method: 'POST',
      path: '/v1/pairings',
      summary: 'Make a link that subscribes one browser to topics',
      access: 'key',
      body: newPairingSchema,
      response: responses.link,
      handle: ({ body, c }) => issuePairing(parts, c, { topics: body.topics }, body.ttlSeconds),
    }),
    route({
      method: 'POST',
      path: '/v1/pairings/check',
      summary: "What a link's code is for. This does not use it up",
      access: 'public',
      body: codeSchema,
      response: responses.pairing,
      async handle({ body }) {
        const { topics } = (await open(body.code)).scope;
        const stored = await new TopicNames(context).getAll(topics);
        const names = [...stored].flatMap(([topic, one]) => (nameOf(one) ? [[topic, nameOf(one)]] : []));
        return { topics, names: Object.fromEntries(names), publicKey: await vapidKeyOf(parts) };
      },
    }),
    route({
      method: 'POST',
      path: '/v1/pairings/redeem',
      summary: "Use a link's code: register the device, subscribe it and send it a first push",
      access: 'public',
      body: redemptionSchema(runtime.settings.webPushExtraOrigins),
      response: responses.directPush,
      async handle({ body }) {
        const { grant, scope } = await open(body.code);
        if (!(await pairings.use(body.code))) throw refused('used');
        try {
          const deviceId = await enrol(scope, body.device);
          // The user's access may have ended or changed while the device was being written, so it is read again.
          const again = await callers.scopeOf(grant);
          await subscriptions.keepGrantedTo(deviceId, again);
          for (const topic of scope.topics)
            await subscriptions.limit(deviceId, topic, again?.areas?.[topic], scope.areas?.[topic]);
          return { deviceId, batchId: await push({ deviceId, topic: scope.topics.at(-1) ?? '', template: WELCOME }) };
        } catch (error) {
          await pairings.restore(body.code);
          throw error;
        }
      },
    }),
  ];
}
