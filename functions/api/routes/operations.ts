import * as z from 'zod';
import { DeadLetters } from '../../../shared/messaging/sqs/dead-letters.ts';
import { shownUrl } from '../../../shared/push/http/reply.ts';
import { SAMPLE_NAMES, sample } from '../../../shared/samples/samples.ts';
import { entriesOfQueues } from '../../../shared/wiring.ts';
import { createIntake } from '../../common/intake.ts';
import { between, listBody } from '../input.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';

export const testEventSchema = z.strictObject({
  name: z.enum(SAMPLE_NAMES).default('page.comment'),
  id: z
    .string()
    .trim()
    .regex(/^\w{1,64}$/, 'must be the id alone, such as 410000000000001, which is the part of a topic after the colon')
    .optional(),
  count: between(1, 1000).optional(),
  from: z.string().max(200).optional(),
  text: z.string().max(2000).optional(),
});

/** The routes for operators: the queues' depths, dead letters and test events. */
export function operationRoutes({ runtime, context }: ApiParts, simulated: string[]): Route[] {
  const intake = createIntake(runtime);
  const queues = new Map(
    entriesOfQueues(runtime.resources.queues).map(([name, urls]) => [name, new DeadLetters(urls, runtime.aws.sqs)]),
  );
  const { windowSeconds, maxChanges, fcmOrigin, apnsOrigin } = runtime.settings;
  const relayUrls = runtime.settings.relayUrls.length > 0 ? runtime.settings.relayUrls.map(shownUrl) : undefined;

  return [
    route({
      method: 'GET',
      path: '/v1/status',
      summary: "The queues' depths, and the settings in force",
      access: 'key',
      response: responses.status,
      handle: async () => ({
        queues: await Promise.all([...queues].map(async ([name, queue]) => ({ name, ...(await queue.depths()) }))),
        settings: { windowSeconds, maxChanges, fcmOrigin, apnsOrigin, relayUrls },
        simulated,
        samples: SAMPLE_NAMES,
      }),
    }),
    route({
      method: 'GET',
      path: '/v1/dead-letters',
      summary: 'List up to 100 dead letters of each queue. SQS cannot page through them',
      access: 'key',
      response: responses.listOf(responses.deadLetter),
      async handle() {
        const letters = await Promise.all(
          [...queues].map(async ([queue, own]) => (await own.peek(100)).map((letter) => ({ queue, ...letter }))),
        );
        return listBody({ items: letters.flat().sort((a, b) => b.sentAt - a.sentAt) });
      },
    }),
    route({
      method: 'POST',
      path: '/v1/dead-letters/redrive',
      summary: "Move up to 200 of a queue's dead letters back to it. Nothing is counted twice",
      access: 'key',
      body: z.strictObject({ queue: z.enum([...queues.keys()]) }),
      response: z.object({ moved: z.int() }),
      handle: async ({ body }) => ({ moved: (await queues.get(body.queue)?.redrive(200)) ?? 0 }),
    }),
    route({
      method: 'POST',
      path: '/v1/test-events',
      summary: "Put a sample callback into the pipeline. Its topic's subscribers get a real push",
      access: 'key',
      body: testEventSchema,
      response: z.object({ topic: z.string(), changes: z.int() }),
      async handle({ body: { name, ...options } }) {
        const { topic, body } = sample(name, { ...options, time: context.clock.now() });
        return { topic, changes: (await intake(Buffer.from(body))).changes };
      },
    }),
  ];
}
