import * as z from 'zod';
import { isCallbackId } from '../../../shared/batching/part.ts';
import { KINDS, type Kind } from '../../../shared/callbacks/change.ts';
import { readTopic } from '../../../shared/input/topic.ts';
import { isBatchId } from '../../../shared/store/batches/batch-id.ts';
import { Batches } from '../../../shared/store/batches/batches.ts';
import { Claims } from '../../../shared/store/batches/claims.ts';
import type { Listing } from '../../../shared/store/context.ts';
import { type ChangePosition, Changes, type StoredChange } from '../../../shared/store/history/changes.ts';
import { RelayAttempts } from '../../../shared/store/history/relay-attempts.ts';
import { nameOf, TopicNames } from '../../../shared/store/topics/topic-names.ts';
import { RETENTION_DAYS } from '../../../shared/wiring.ts';
import { found, keyPosition, listBody, paging } from '../input.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { storedSpelling } from '../spellings.ts';

type Shown = z.output<typeof responses.change>;
type Source = AsyncIterable<[StoredChange, ChangePosition]>;
type Listed = Omit<StoredChange, 'value'> & Pick<Shown, 'value' | 'valueOmitted'>;

const MAX_LISTED_VALUE_BYTES = 64 * 1024;
/** A list ends at this size, because Lambda's reply may have 6 MB and escaping can double the size. */
const MAX_PAGE_BYTES = 2.5 * 2 ** 20;
/** A page that is filtered by kind ends after passing over this many changes, even if it is empty. */
const MAX_PASSED = 2000;

/** The `id` parameter of a path. A malformed id simply gets a 404, so this only checks that it fits in a table key. */
export const anyId = { id: z.string().max(200) };
export const missing = (what: string): string => `There is no such ${what}. They are kept for ${RETENTION_DAYS} days.`;

export function changeRoutes({ context }: ApiParts): Route[] {
  const changes = new Changes(context);
  const names = new TopicNames(context);
  const list = {
    method: 'GET',
    access: 'key',
    query: paging(z.tuple([keyPosition, z.int().min(0)])),
    response: responses.listOf(responses.change),
  } as const;

  const since = z.coerce.number('must be a time in milliseconds since 1970').int().min(0).optional();
  const filtered = { ...list.query, kind: z.enum(KINDS).optional(), since };

  async function page(source: Source, limit: number, kind?: Kind): Promise<Listing<Listed, ChangePosition>> {
    const items: Listed[] = [];
    let bytes = 0;
    let passed = 0;
    for await (const [change, position] of source) {
      if (items.length === limit || bytes > MAX_PAGE_BYTES || passed === MAX_PASSED) return { items, next: position };
      if (kind && change.kind !== kind) {
        passed++;
        continue;
      }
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

  async function withTopicNames(items: Listed[]): Promise<Shown[]> {
    const stored = await names.getAll(items.map(({ topic }) => topic));
    return items.map(({ accountName, ...change }) => ({
      ...change,
      topicName: nameOf(stored.get(change.topic), accountName),
    }));
  }

  async function listOf(source: Source, limit: number, kind?: Kind): Promise<{ data: Shown[]; next: string | null }> {
    const { items, next } = await page(source, limit, kind);
    return listBody({ items: await withTopicNames(items), next });
  }

  async function history(
    typed: string | undefined,
    { limit, cursor, kind, since }: { limit: number; cursor?: ChangePosition; kind?: Kind; since?: number },
  ): ReturnType<typeof listOf> {
    // A callback that was made up for a test can have a topic that `readTopic` would refuse or respell. Its changes are
    // found under that very spelling.
    const hasChanges = async (spelling: string): Promise<boolean> => !(await changes.list(spelling, 1).next()).done;
    const topic = typed === undefined ? undefined : await storedSpelling('topic', typed, readTopic, hasChanges);
    return listOf(changes.list(topic, kind ? Math.max(limit, 100) : limit, cursor, since), limit, kind);
  }

  return [
    route({
      ...list,
      path: '/v1/changes',
      summary: 'List the changes of all topics, or of one, by arrival',
      query: { ...filtered, topic: z.string().optional() },
      handle: ({ query }) => history(query.topic, query),
    }),
    route({
      ...list,
      path: '/v1/topics/{topic}/changes',
      summary: "List a topic's changes, by arrival",
      params: { topic: z.string() },
      query: filtered,
      handle: ({ params, query }) => history(params.topic, query),
    }),
    route({
      ...list,
      path: '/v1/callbacks/{id}',
      summary: 'List the changes that a callback brought, without those that were repeats',
      params: anyId,
      async handle({ params: { id }, query: { limit, cursor } }) {
        const listed = isCallbackId(id) ? await listOf(changes.ofCallback(id, cursor), limit) : undefined;
        return found(listed?.data.length || cursor ? listed : undefined, missing('callback'));
      },
    }),
    route({
      ...list,
      path: '/v1/callbacks/{id}/relays',
      summary: "List the relay's attempts to pass a callback on",
      params: anyId,
      query: paging(keyPosition),
      response: responses.listOf(responses.relayAttempt),
      handle: async ({ params, query }) =>
        listBody(await new RelayAttempts(context).list(params.id, query.limit, query.cursor)),
    }),
    route({
      ...list,
      path: '/v1/batches/{id}/changes',
      summary: "List a batch's changes, by arrival",
      params: anyId,
      async handle({ params: { id }, query: { limit, cursor } }) {
        const batch = found(isBatchId(id) ? await new Batches(context).get(id) : undefined, missing('batch'));
        return listOf(changes.listOfBatch(batch, cursor), limit);
      },
    }),
    route({
      method: 'POST',
      path: '/v1/repeats',
      summary: 'Say which of these changes have arrived already, and so would not count again',
      access: 'key',
      body: z.strictObject({ ids: z.array(anyId.id).max(1000) }),
      response: z.object({ ids: z.array(z.string()) }),
      handle: async ({ body }) => ({ ids: await new Claims(context).claimedAmong(body.ids) }),
    }),
    route({
      method: 'GET',
      path: '/v1/changes/{id}',
      summary: 'Show a change, whole',
      access: 'key',
      params: anyId,
      response: responses.change,
      async handle({ params }) {
        const [change] = await withTopicNames([found(await changes.get(params.id), missing('change'))]);
        return change as Shown;
      },
    }),
  ];
}
