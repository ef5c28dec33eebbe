import * as z from 'zod';
import { type ChangePosition, Changes } from '../../../shared/store/changes.ts';
import type { Listing } from '../../../shared/store/context.ts';
import { RETENTION_DAYS } from '../../../shared/wiring.ts';
import { found, keyPosition, listBody, paging, topicSchema } from '../input.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';

type Listed = z.output<typeof responses.change>;

const MAX_LISTED_VALUE_BYTES = 64 * 1024;
/** Lambda's reply may have 6 MB, and escaping can double a page. */
const MAX_PAGE_BYTES = 2.5 * 2 ** 20;

/** An id of the wrong form is just one that is not found, so this only keeps it short enough for a key. */
export const anyId = { id: z.string().max(200) };
export const missing = (what: string): string => `There is no such ${what}. They are kept for ${RETENTION_DAYS} days.`;

export function changeRoutes({ context }: ApiParts): Route[] {
  const changes = new Changes(context);
  const list = {
    method: 'GET',
    access: 'key',
    query: paging(z.tuple([keyPosition, z.int().min(0)])),
    response: responses.listOf(responses.change),
  } as const;

  async function page(
    topic: string | undefined,
    limit: number,
    from?: ChangePosition,
  ): Promise<Listing<Listed, ChangePosition>> {
    const items: Listed[] = [];
    let bytes = 0;
    for await (const [change, position] of changes.list(topic, limit, from)) {
      if (items.length === limit || bytes > MAX_PAGE_BYTES) return { items, next: position };
      const omit =
        Buffer.byteLength(JSON.stringify([change.value, change.context, change.fetched])) > MAX_LISTED_VALUE_BYTES;
      const listed: Listed = omit
        ? { ...change, value: undefined, context: undefined, fetched: undefined, valueOmitted: true }
        : change;
      items.push(listed);
      bytes += Buffer.byteLength(JSON.stringify(listed));
    }
    return { items };
  }

  return [
    route({
      ...list,
      path: '/v1/changes',
      summary: 'List the changes of all topics, by arrival',
      handle: async ({ query }) => listBody(await page(undefined, query.limit, query.cursor)),
    }),
    route({
      ...list,
      path: '/v1/topics/{topic}/changes',
      summary: "List a topic's changes, by arrival",
      params: { topic: topicSchema },
      handle: async ({ params, query }) => listBody(await page(params.topic, query.limit, query.cursor)),
    }),
    route({
      method: 'GET',
      path: '/v1/changes/{id}',
      summary: 'Show a change, whole',
      access: 'key',
      params: anyId,
      response: responses.change,
      handle: async ({ params }) => found(await changes.get(params.id), missing('change')),
    }),
  ];
}
