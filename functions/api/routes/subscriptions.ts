import type { Context } from 'hono';
import * as z from 'zod';
import { isWildcard } from '../../../shared/callbacks/change.ts';
import { readSubscribable } from '../../../shared/input/topic.ts';
import { type Device, isWebhook } from '../../../shared/store/audiences/device.ts';
import { Devices } from '../../../shared/store/audiences/devices.ts';
import { MUTED, type Stamp, type Subscription, Subscriptions } from '../../../shared/store/audiences/subscriptions.ts';
import { inheritedTopics } from '../../../shared/store/inbox/subjects.ts';
import { check, readWith } from '../../common/checks.ts';
import { Problem } from '../../common/http.ts';
import { stampOf } from '../../common/subjects/devices.ts';
import type { Caller } from '../callers.ts';
import { found, keyPosition, listBody, paging } from '../input.ts';
import { NO_DEVICE, ownDevice } from '../own-devices.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import { deviceIdSchema, filterSchema } from '../schemas/devices.ts';
import * as responses from '../schemas/responses.ts';
import { isMistyped, storedSpelling } from '../spellings.ts';

/** How a caller may subscribe a device to a topic. */
interface Right extends Pick<Subscription, 'areas' | 'isWebhook'> {
  stamp?: Stamp;
  /** The device hears the topic through its subject, so a subscription only says which changes. */
  isInherited: boolean;
}

export function subscriptionRoutes({ context, callers, keeper }: ApiParts): Route[] {
  const devices = new Devices(context);
  const subscriptions = new Subscriptions(context);
  const one = {
    path: '/v1/devices/{id}/subscriptions/{topic}',
    access: 'device',
    params: { id: deviceIdSchema, topic: z.string() },
  } as const;

  const existing = async (id: string, caller: Caller): Promise<Device> =>
    found(await ownDevice(devices, id, caller), NO_DEVICE);

  async function rightTo(topic: string, device: Device, { scope }: Caller): Promise<Right> {
    const subject = scope ? scope.subject : await keeper.devices.subjectOf(device);
    const isInherited = inheritedTopics(subject).includes(topic);
    const stamp = subject && (scope || isInherited) ? stampOf(device, subject) : undefined;
    return { stamp, isInherited, isWebhook: isWebhook(device) || undefined, areas: scope?.areas?.[topic] };
  }

  /**
   * The caller's rights are read after the device. So a change to their subject either is seen here, or finds the
   * device, even one that has only just been registered.
   */
  async function checkRight(c: Context, id: string, topic: string, earlier: Caller): Promise<Right> {
    const device = await existing(id, earlier);
    const caller = await callers.authorize(c, 'device');
    if (caller.scope && isWildcard(topic))
      throw new Problem(403, 'Only the API key may subscribe a device to a wildcard.');
    if (caller.scope && !caller.scope.topics.includes(topic))
      throw new Problem(403, "This token may not subscribe to that topic, only to its user's own.");
    return rightTo(topic, device, caller);
  }

  /**
   * The checks are made again after the write, since the device may have been deleted, or its user's access may have
   * changed, in the meantime. An inherited topic needs no undoing: its stamp has the subject's own change win.
   */
  async function subscribe(c: Context, caller: Caller, id: string, wanted: Subscription): Promise<Subscription> {
    const { topic } = wanted;
    const { stamp, areas, isInherited, ...marks } = await checkRight(c, id, topic, caller);
    const isStored = await subscriptions.put(id, { ...wanted, ...marks, areas }, stamp);
    try {
      const now = await checkRight(c, id, topic, caller);
      if (!isStored) return await subscribe(c, caller, id, wanted);
      await subscriptions.limit(id, topic, now.areas, areas);
      return { ...wanted, areas: now.areas };
    } catch (error) {
      if (error instanceof Problem && !isInherited) await subscriptions.delete(id, topic);
      throw error;
    }
  }

  return [
    route({
      method: 'GET',
      path: '/v1/devices/{id}/subscriptions',
      summary: "List a device's subscriptions, with the topics that it hears through its subject",
      access: 'device',
      params: { id: deviceIdSchema },
      query: paging(keyPosition),
      response: responses.listOf(responses.subscription),
      async handle({ params: { id }, query, caller }) {
        return listBody(await keeper.devices.subscriptionsOf(await existing(id, caller), query.limit, query.cursor));
      },
    }),
    route({
      ...one,
      method: 'PUT',
      summary: 'Subscribe a device to a topic, or with the API key to * or <object>:*',
      body: filterSchema,
      response: responses.subscription,
      async handle({ params: { id, topic: typed }, body, caller, c }) {
        const subscription = await subscribe(c, caller, id, {
          topic: check(readWith(readSubscribable), typed, 'topic'),
          ...body,
        });
        if (isMistyped(typed, readSubscribable)) await subscriptions.delete(id, typed);
        return subscription;
      },
    }),
    route({
      ...one,
      method: 'DELETE',
      summary: "Unsubscribe a device from a topic, even from one of its subject's",
      async handle({ params: { id, topic: typed }, caller }) {
        const device = await ownDevice(devices, id, caller);
        const topic = await storedSpelling('topic', typed, readSubscribable, (spelling) =>
          subscriptions.has(id, spelling),
        );
        const right = device && (await rightTo(topic, device, caller));
        if (right?.isInherited) await subscriptions.put(id, { topic, ...MUTED }, right.stamp);
        else await subscriptions.delete(id, topic);
      },
    }),
  ];
}
