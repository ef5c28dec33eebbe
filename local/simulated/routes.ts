import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import { type Route, route } from '../../functions/api/route.ts';
import { testEventSchema } from '../../functions/api/routes/operations.ts';
import { listOf } from '../../functions/api/schemas/responses.ts';
import { topicSchema } from '../../functions/common/checks.ts';
import { Problem } from '../../functions/common/http.ts';
import { PUSH_CHANNEL_NAMES } from '../../shared/push/channel.ts';
import { sample } from '../../shared/samples/samples.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import type { Surroundings } from './surroundings.ts';

const PUSHES_KEPT = 100;

const shown = z.object({
  channel: z.enum(PUSH_CHANNEL_NAMES),
  batchId: z.string(),
  topic: z.string(),
  title: z.string(),
  body: z.string(),
  link: z.string().optional(),
  receivedAt: z.int(),
});

/** The routes that only the local runtime has, for the console and the command line. */
export function simulationRoutes({ pushServices: services, meta }: Surroundings, context: StoreContext): Route[] {
  const devices = new Devices(context);
  const subscriptions = new Subscriptions(context);
  const pushes: z.output<typeof shown>[] = [];
  services.events.on('push', (channel, { batchId, topic, title, body, link, receivedAt }) => {
    pushes.unshift({ channel, batchId, topic, title, body, link, receivedAt });
    pushes.length = Math.min(pushes.length, PUSHES_KEPT);
  });

  return [
    route({
      method: 'GET',
      path: '/v1/simulated/pushes',
      summary: 'Locally: the latest pushes to simulated devices',
      access: 'key',
      response: listOf(shown),
      handle: async () => ({ data: pushes, next: null }),
    }),
    route({
      method: 'POST',
      path: '/v1/simulated/devices',
      summary: "Locally: register a simulated device, and subscribe it to a test event's topic",
      access: 'key',
      body: z.strictObject({ channel: z.enum(PUSH_CHANNEL_NAMES), event: testEventSchema }),
      response: z.object({ id: z.string() }),
      async handle({ body: { channel, event } }) {
        if (!services.channels.includes(channel))
          throw new Problem(409, `${channel} has credentials, so it is not simulated.`);
        const { id } = await devices.register(
          `simulated-${randomBytes(3).toString('hex')}`,
          services.addDevice(channel).registration,
          { preview: true },
        );
        await subscriptions.put(id, { topic: sample(event.name, event).topic });
        return { id };
      },
    }),
    route({
      method: 'POST',
      path: '/v1/simulated/tokens',
      summary: "Locally: get a Page's or account's access token from the simulated Meta",
      access: 'key',
      body: z.strictObject({ topic: topicSchema }),
      response: z.object({ accessToken: z.string() }),
      async handle({ body }) {
        if (!meta) throw new Problem(409, 'An app id is set, so Meta is not simulated.');
        try {
          return { accessToken: meta.tokenFor(body.topic) };
        } catch (error) {
          throw error instanceof TypeError ? new Problem(404, `${error.message}.`) : error;
        }
      },
    }),
  ];
}
