import { isWildcard } from '../../../shared/callbacks/change.ts';
import { isWebhook } from '../../../shared/store/audiences/device.ts';
import { Devices } from '../../../shared/store/audiences/devices.ts';
import { Problem } from '../../common/http.ts';
import { createDirectPusher } from '../direct-push.ts';
import { found } from '../input.ts';
import { NO_DEVICE } from '../own-devices.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import { deviceIdSchema } from '../schemas/devices.ts';
import * as responses from '../schemas/responses.ts';

const TEST = { title: 'Test push', body: 'Pushes from graphpush reach this device.' };

export function testPushRoutes(parts: ApiParts): Route[] {
  const devices = new Devices(parts.context);
  const push = createDirectPusher(parts);

  return [
    route({
      method: 'POST',
      path: '/v1/devices/{id}/test-push',
      summary: 'Send a test push to one device, even in its quiet hours. Its batch tells what became of it',
      access: 'key',
      params: { id: deviceIdSchema },
      response: responses.directPush,
      async handle({ params: { id: deviceId } }) {
        const device = found(await devices.get(deviceId), NO_DEVICE);
        // Every push names a topic, and an app may rely on that being one of its own.
        const { items } = await parts.keeper.devices.subscriptionsOf(device);
        const subscription = items.find(({ topic }) => !isWildcard(topic)) ?? items[0];
        if (!subscription) throw new Problem(409, 'This device gets no pushes. Subscribe it to a topic first.');
        return {
          deviceId,
          batchId: await push({ deviceId, topic: subscription.topic, template: TEST, isWebhook: isWebhook(device) }),
        };
      },
    }),
  ];
}
