import * as z from 'zod';
import { shownUrl } from '../../../shared/push/http/reply.ts';
import { DEFAULT_OVERLAP_SECONDS, MAX_OVERLAP_SECONDS, newSecret } from '../../../shared/push/webhook.ts';
import type { Device } from '../../../shared/store/audiences/device.ts';
import { Devices } from '../../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../../shared/store/audiences/subscriptions.ts';
import { WebhookSecrets } from '../../../shared/store/audiences/webhook-secrets.ts';
import type { Listing } from '../../../shared/store/context.ts';
import { ownersOf, type Subject, subjectIdOf } from '../../../shared/store/inbox/subjects.ts';
import { invalid } from '../../common/checks.ts';
import { notSetUp, Problem } from '../../common/http.ts';
import { createRescheduler } from '../../common/summaries.ts';
import type { Caller } from '../callers.ts';
import { grantForSubject } from '../grants.ts';
import { between, found, keyPosition, listBody, paging } from '../input.ts';
import { manages, NO_DEVICE, ownDevice } from '../own-devices.ts';
import type { ApiParts } from '../parts.ts';
import { createRegistrar } from '../registrar.ts';
import { type Route, route } from '../route.ts';
import {
  deviceIdSchema,
  preferencesIn,
  preferencesSchema,
  registrationSchema,
  subjectIdSchema,
} from '../schemas/devices.ts';
import * as responses from '../schemas/responses.ts';
import { checkZone } from '../schemas/schedules.ts';
import { createWebhookRegistrar, refuseWebhook } from '../webhooks.ts';

export async function vapidKeyOf({ runtime }: ApiParts): Promise<string> {
  const { vapidPublicKey } = await runtime.secrets('api');
  if (!vapidPublicKey) throw notSetUp('Web Push key');
  return vapidPublicKey;
}

export function deviceRoutes(parts: ApiParts): Route[] {
  const { context, timers, callers } = parts;
  const devices = new Devices(context);
  const subscriptions = new Subscriptions(context);
  const registrar = createRegistrar(parts);
  const registerWebhook = createWebhookRegistrar(parts, registrar);
  const webhookSecrets = new WebhookSecrets(context);
  const reschedule = createRescheduler(timers, context.clock);
  const one = { path: '/v1/devices/{id}', access: 'device', params: { id: deviceIdSchema } } as const;

  /** One owner's devices are few, and always come in one page. */
  async function listOwned(caller: Caller, subject?: string): Promise<Listing<Device>> {
    const { owner = '', grant } = caller.scope ?? {};
    const owners = subject === undefined ? [owner] : ownersOf(subject);
    if (grant && !owners.includes(owner))
      throw new Problem(403, "A device token can list only its own subject's devices.");
    const all = await Promise.all(
      grant?.device ? [devices.get(grant.device.id)] : owners.map((one) => devices.ownedBy(one)),
    );
    return { items: all.flat().filter((device): device is Device => device !== undefined && manages(caller, device)) };
  }

  async function subjectFor({ scope }: Caller, named?: string): Promise<Subject | undefined> {
    if (named === undefined) return scope?.subject;
    if (scope) throw invalid({ field: 'subject', message: 'can be given only with the API key' });
    return (await callers.scopeOf(await grantForSubject(parts, named)))?.subject;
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
      summary: "List devices: all, a subject's, or with a device token its own",
      access: 'device',
      query: { ...paging(keyPosition), subject: subjectIdSchema.optional() },
      response: responses.listOf(responses.device),
      async handle({ query: { limit, cursor, subject }, caller }) {
        const isAll = !caller.scope && subject === undefined;
        const { items, next } = await (isAll ? devices.list(limit, cursor) : listOwned(caller, subject));
        return listBody({ items: items.map(present), next });
      },
    }),
    route({
      ...one,
      method: 'PUT',
      summary: 'Register a device, or register it again',
      body: registrationSchema(parts.runtime.settings.webPushExtraOrigins),
      response: responses.registered,
      async handle({ params: { id }, body: { subject, ...body }, caller }) {
        if (body.channel === 'webhook') {
          const { device, ...shownOnce } = await registerWebhook(id, body, caller);
          return { ...present(device), ...shownOnce };
        }
        return present(await registrar.register(id, body, { ...caller, subject: await subjectFor(caller, subject) }));
      },
    }),
    route({
      ...one,
      method: 'POST',
      path: '/v1/devices/{id}/secret',
      summary: 'Give a webhook a new secret. For a while, its requests are signed with the earlier one too',
      access: 'key',
      body: z.strictObject({ overlapSeconds: between(0, MAX_OVERLAP_SECONDS).default(DEFAULT_OVERLAP_SECONDS) }),
      response: responses.rotated,
      async handle({ params: { id }, body }) {
        const secret = newSecret();
        const overlapEndsAt = context.clock.now() + body.overlapSeconds * 1000;
        if (await webhookSecrets.rotate(id, secret, overlapEndsAt)) return { secret, overlapEndsAt };
        found(await devices.get(id), NO_DEVICE);
        throw new Problem(409, 'This device has no secret. Only a webhook has one, from when it is registered.');
      },
    }),
    route({
      ...one,
      method: 'PATCH',
      summary: "Change a device's locale, schedule, preview or badge",
      body: preferencesSchema,
      response: responses.device,
      async handle({ params: { id }, body, caller }) {
        const before = refuseWebhook(found(await ownDevice(devices, id, caller), NO_DEVICE), 'preferences');
        checkZone(body, before);
        return present(found(await reschedule(before, body, () => devices.setPreferences(id, body)), NO_DEVICE));
      },
    }),
    route({
      ...one,
      method: 'GET',
      summary: 'Show a device',
      response: responses.device,
      handle: async ({ params, caller }) => present(found(await ownDevice(devices, params.id, caller), NO_DEVICE)),
    }),
    route({
      ...one,
      method: 'DELETE',
      summary: 'Delete a device with its subscriptions',
      async handle({ params: { id }, caller }) {
        const device = await ownDevice(devices, id, caller);
        // An earlier deletion that failed halfway can have left subscriptions without their device.
        await (device ? registrar.delete(device, { byKey: !caller.scope }) : subscriptions.deleteAll(id));
      },
    }),
  ];
}

/** A device as the API shows it, without its push token, keys or secret. */
function present(device: Device): z.output<typeof responses.device> {
  const { id, registration, status, reason, registeredAt, owner, synced } = device;
  const subject = owner && synced !== undefined ? subjectIdOf(owner) : undefined;
  const url = registration.channel === 'webhook' ? shownUrl(registration.url) : undefined;
  return {
    id,
    channel: registration.channel,
    url,
    status,
    reason,
    registeredAt,
    owner,
    subject,
    ...preferencesIn(device),
  };
}
