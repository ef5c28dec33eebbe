import { reachableStage } from '../../../shared/aws/gateway.ts';
import { Devices } from '../../../shared/store/audiences/devices.ts';
import { holderOf } from '../../../shared/store/audiences/subscriptions.ts';
import { Tickets } from '../../../shared/store/credentials/tickets.ts';
import { TICKET_SECONDS } from '../../../shared/stream.ts';
import { Problem } from '../../common/http.ts';
import { found } from '../input.ts';
import { NO_DEVICE, ownDevice } from '../own-devices.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import { deviceIdSchema } from '../schemas/devices.ts';
import * as responses from '../schemas/responses.ts';
import { refuseWebhook } from '../webhooks.ts';

const OFF =
  'The stream is off, so this device gets pushes. Deploy with "stream: true", or locally leave GRAPHPUSH_STREAM unset.';

export function streamRoutes({ runtime, context }: ApiParts): Route[] {
  const { streamUrl } = runtime.resources;
  const devices = new Devices(context);
  const tickets = new Tickets(context, 'stream');

  return [
    route({
      method: 'POST',
      path: '/v1/devices/{id}/stream',
      summary: 'Make a WebSocket address at which a device opens its stream. It works once, for a minute',
      access: 'device',
      params: { id: deviceIdSchema },
      response: responses.link,
      async handle({ params: { id }, caller }) {
        // Not a 501, which would raise the alarm for the API's errors.
        if (!streamUrl) throw new Problem(409, OFF);
        const holder = holderOf(refuseWebhook(found(await ownDevice(devices, id, caller), NO_DEVICE), 'stream'));
        const { code, expiresAt } = await tickets.issue(
          { deviceId: id, holder, grant: caller.scope?.grant },
          TICKET_SECONDS,
        );
        return { url: `${reachableStage(streamUrl)}?ticket=${code}`, expiresAt };
      },
    }),
  ];
}
