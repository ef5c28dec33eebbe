import * as z from 'zod';
import { readTopic } from '../../../shared/input/topic.ts';
import { type Device, Devices } from '../../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../../shared/store/audiences/subscriptions.ts';
import { notSetUp, Problem } from '../../common/http.ts';
import type { Caller } from '../callers.ts';
import { check, found, keyPosition, listBody, paging, topicSchema } from '../input.ts';
import { notYours, takeId } from '../ownership.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import { checkZone, deviceIdSchema, filterSchema, preferencesSchema, registrationSchema } from '../schemas/devices.ts';
import * as responses from '../schemas/responses.ts';
import { isMistyped, storedSpelling } from '../spellings.ts';

const NO_DEVICE = 'There is no such device: none is registered under this id.';

export async function vapidKeyOf({ runtime }: ApiParts): Promise<string> {
  const { vapidPublicKey } = await runtime.secrets('api');
  if (!vapidPublicKey) throw notSetUp('Web Push key');
  return vapidPublicKey;
}

export function deviceRoutes(parts: ApiParts): Route[] {
  const devices = new Devices(parts.context);
  const subscriptions = new Subscriptions(parts.context);
  const one = { path: '/v1/devices/{id}', access: 'device', params: { id: deviceIdSchema } } as const;
  const subscription = {
    ...one,
    path: '/v1/devices/{id}/subscriptions/{topic}',
    params: { ...one.params, topic: z.string() },
  };

  /** The device, if it exists. Someone else's is refused. */
  async function own(id: string, { scope }: Caller): Promise<Device | undefined> {
    const device = await devices.get(id);
    if (device && scope && (!scope.owner || device.owner !== scope.owner)) throw notYours();
    return device;
  }

  function checkTopic(topic: string, { scope }: Caller): void {
    if (scope && !scope.topics.includes(topic))
      throw new Problem(403, "This token may not subscribe to that topic, only to its user's own.");
  }

  return [
    route({
      method: 'GET',
      path: '/v1/webpush/key',
      summary: 'The key that a browser subscribes with, as its applicationServerKey',
      access: 'device',
      response: z.object({ publicKey: z.string() }),
      handle: async () => ({ publicKey: await vapidKeyOf(parts) }),
    }),
    route({
      method: 'GET',
      path: '/v1/devices',
      summary: 'List devices: all, or with a device token its own',
      access: 'device',
      query: paging(keyPosition),
      response: responses.listOf(responses.device),
      async handle({ query, caller: { scope } }) {
        const { items, next } = scope
          ? { items: await devices.ownedBy(scope.owner ?? ''), next: undefined }
          : await devices.list(query.limit, query.cursor);
        return listBody({ items: items.map(present), next });
      },
    }),
    route({
      ...one,
      method: 'PUT',
      summary: 'Register a device, or register it again',
      body: registrationSchema(parts.runtime.settings.webPushExtraOrigins),
      response: responses.device,
      async handle({
        params: { id },
        body: { locale, timeZone, quietHours, preview, ...registration },
        caller: { scope },
      }) {
        if (scope && !scope.owner) throw notYours();
        const preferences = { locale, timeZone, quietHours, preview };
        if (!timeZone && (quietHours || timeZone === null)) checkZone(preferences, await own(id, { scope }));
        await takeId({ devices, subscriptions }, { id, owner: scope?.owner, registration });
        return present(await devices.register(id, registration, preferences));
      },
    }),
    route({
      ...one,
      method: 'PATCH',
      summary: "Change a device's locale, time zone, quiet hours or preview",
      body: preferencesSchema,
      response: responses.device,
      async handle({ params: { id }, body, caller }) {
        checkZone(body, found(await own(id, caller), NO_DEVICE));
        return present(found(await devices.setPreferences(id, body), NO_DEVICE));
      },
    }),
    route({
      ...one,
      method: 'GET',
      summary: 'Show a device',
      response: responses.device,
      handle: async ({ params, caller }) => present(found(await own(params.id, caller), NO_DEVICE)),
    }),
    route({
      ...one,
      method: 'DELETE',
      summary: 'Delete a device with its subscriptions',
      async handle({ params: { id }, caller }) {
        await own(id, caller);
        // The subscriptions are deleted before and after the device, so that whoever takes the id next inherits none,
        // even if this request fails halfway or races with a subscribe.
        await subscriptions.deleteAll(id);
        await devices.delete(id);
        await subscriptions.deleteAll(id);
      },
    }),
    route({
      ...one,
      method: 'GET',
      path: '/v1/devices/{id}/subscriptions',
      summary: "List a device's subscriptions",
      query: paging(keyPosition),
      response: responses.listOf(responses.subscription),
      async handle({ params: { id }, query, caller }) {
        found(await own(id, caller), NO_DEVICE);
        return listBody(await subscriptions.ofDevice(id, query.limit, query.cursor));
      },
    }),
    route({
      ...subscription,
      method: 'PUT',
      summary: 'Subscribe a device to a topic',
      body: filterSchema,
      response: responses.subscription,
      async handle({ params: { id, topic: typed }, body, caller, c }) {
        const topic = check(topicSchema, typed, 'topic');
        found(await own(id, caller), NO_DEVICE);
        checkTopic(topic, caller);
        let areas = caller.scope?.areas?.[topic];
        await subscriptions.put(id, { topic, ...body, areas }, { granted: caller.scope !== undefined });
        try {
          // The checks are made again, since the device may have been deleted, or its user's access may have changed,
          // while the subscription was being written.
          found(await own(id, caller), NO_DEVICE);
          const again = await parts.callers.authorize(c, 'device');
          checkTopic(topic, again);
          await subscriptions.limit(id, topic, again.scope?.areas?.[topic], areas);
          areas = again.scope?.areas?.[topic];
        } catch (error) {
          if (error instanceof Problem) await subscriptions.delete(id, topic);
          throw error;
        }
        if (isMistyped(typed, readTopic)) await subscriptions.delete(id, typed);
        return { topic, ...body, areas };
      },
    }),
    route({
      ...subscription,
      method: 'DELETE',
      summary: 'Unsubscribe a device from a topic',
      async handle({ params: { id, topic }, caller }) {
        await own(id, caller);
        const find = (spelling: string): Promise<boolean> => subscriptions.has(id, spelling);
        await subscriptions.delete(id, await storedSpelling('topic', topic, readTopic, find));
      },
    }),
  ];
}

/** A device as the API shows it, without its push token or keys. */
function present(device: Device): z.output<typeof responses.device> {
  const { id, registration, status, reason, registeredAt, owner, locale, timeZone, quietHours, preview } = device;
  return {
    id,
    channel: registration.channel,
    status,
    reason,
    registeredAt,
    owner,
    locale,
    timeZone,
    quietHours,
    preview,
  };
}
