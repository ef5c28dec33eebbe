import { Hono } from 'hono';
import type { Settings } from '../../shared/settings/settings.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import { type Device, Devices } from '../../shared/store/devices.ts';
import { Subscriptions } from '../../shared/store/subscriptions.ts';
import { deviceIdSchema, filterSchema, preferencesSchema, registrationSchema } from './device-schemas.ts';
import { found, jsonBody, keyPosition, listBody, paging, param, topicSchema } from './input.ts';

const NO_DEVICE = 'There is no such device. Register it with PUT /v1/devices/{id}.';

export function deviceRoutes(context: StoreContext, settings: Settings): Hono {
  const [devices, subscriptions] = [new Devices(context), new Subscriptions(context)];
  const registration = registrationSchema(settings.webPushExtraOrigins);
  const routes = new Hono();

  routes.put('/devices/:id', async (c) => {
    const id = param(c, 'id', deviceIdSchema);
    const { locale, timeZone, quietHours, ...address } = await jsonBody(c, registration);
    return c.json(present(await devices.register(id, address, { locale, timeZone, quietHours })));
  });

  routes.patch('/devices/:id', async (c) => {
    const device = await devices.setPreferences(param(c, 'id', deviceIdSchema), await jsonBody(c, preferencesSchema));
    return c.json(present(found(device, NO_DEVICE)));
  });

  routes.get('/devices/:id', async (c) => {
    return c.json(present(found(await devices.get(param(c, 'id', deviceIdSchema)), NO_DEVICE)));
  });

  routes.delete('/devices/:id', async (c) => {
    const id = param(c, 'id', deviceIdSchema);
    await devices.delete(id);
    await subscriptions.deleteAll(id);
    return c.body(null, 204);
  });

  routes.get('/devices/:id/subscriptions', async (c) => {
    const { id } = found(await devices.get(param(c, 'id', deviceIdSchema)), NO_DEVICE);
    const { limit, from } = paging(c, keyPosition);
    const { items, next } = await subscriptions.ofDevice(id, limit, from);
    return c.json(listBody(items, next));
  });

  routes.put('/devices/:id/subscriptions/:topic', async (c) => {
    const id = param(c, 'id', deviceIdSchema);
    const subscription = { topic: param(c, 'topic', topicSchema), ...(await jsonBody(c, filterSchema)) };
    await subscriptions.put(id, subscription);
    // Looking afterwards also catches a device that is being deleted right now.
    const device = await devices.get(id);
    if (!device) await subscriptions.delete(id, subscription.topic);
    found(device, NO_DEVICE);
    return c.json(subscription);
  });

  routes.delete('/devices/:id/subscriptions/:topic', async (c) => {
    await subscriptions.delete(param(c, 'id', deviceIdSchema), param(c, 'topic', topicSchema));
    return c.body(null, 204);
  });

  return routes;
}

/** Never includes the token or the keys. */
function present({
  id,
  registration,
  status,
  reason,
  registeredAt,
  locale,
  timeZone,
  quietHours,
}: Device): Record<string, unknown> {
  return { id, channel: registration.channel, status, reason, registeredAt, locale, timeZone, quietHours };
}
