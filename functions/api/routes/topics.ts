import * as z from 'zod';
import { total } from '../../../shared/batching/kind-counts.ts';
import { readTopic } from '../../../shared/input/topic.ts';
import { Subscriptions } from '../../../shared/store/audiences/subscriptions.ts';
import { type Batch, Batches } from '../../../shared/store/batches/batches.ts';
import { Rules } from '../../../shared/store/topics/rules.ts';
import { nameOf, type TopicName, TopicNames } from '../../../shared/store/topics/topic-names.ts';
import { check, topicSchema } from '../../common/checks.ts';
import { keyPosition, listBody, paging } from '../input.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { namingSchema } from '../schemas/topics.ts';
import { storedSpelling } from '../spellings.ts';

type Activity = z.output<typeof responses.activity>['topics'];

const ACTIVITY_BATCHES = 1000;
const BUCKETS = 48;

/**
 * Topics' activity, names, subscribers and rules. A topic needs no creating: it is there once a change or a name is.
 */
export function topicRoutes({ context }: ApiParts): Route[] {
  const batches = new Batches(context);
  const names = new TopicNames(context);
  const subscriptions = new Subscriptions(context);
  const rules = new Rules(context);
  const one = {
    path: '/v1/topics/{topic}',
    access: 'key',
    params: { topic: z.string() },
    response: responses.topic,
  } as const;

  const spellingOf = (typed: string): Promise<string> =>
    storedSpelling('topic', typed, readTopic, async (spelling) => (await names.get(spelling))?.set);

  async function show(topic: string): Promise<z.output<typeof responses.topic>> {
    const [stored, { accountName }] = await Promise.all([names.get(topic), batches.next(topic)]);
    return present(stored ?? { topic }, accountName);
  }

  return [
    route({
      method: 'GET',
      path: '/v1/topics',
      summary: `Topics with their changes over time, from the latest ${ACTIVITY_BATCHES} batches`,
      access: 'key',
      query: { hours: z.coerce.number().int().min(1).max(360).default(24) },
      response: responses.activity,
      hasStrictQuery: true,
      async handle({ query }) {
        const { items, next } = await batches.list(ACTIVITY_BATCHES);
        const until = context.clock.now();
        const since = Math.max(until - query.hours * 3_600_000, (next && items.at(-1)?.openedAt) || 0);
        const topics = activityOf(items, since, until);
        const stored = await names.getAll(topics.map(({ topic }) => topic));
        return {
          since,
          until,
          topics: topics.map((one) => ({ ...one, name: nameOf(stored.get(one.topic), one.name) })),
        };
      },
    }),
    route({
      method: 'GET',
      path: '/v1/topic-names',
      summary: 'List the topics that you or the Graph API have named',
      access: 'key',
      query: paging(keyPosition),
      response: responses.listOf(responses.topic),
      async handle({ query }) {
        const { items, next } = await names.list(query.limit, query.cursor);
        return listBody({ items: items.map((stored) => present(stored)), next });
      },
    }),
    route({
      ...one,
      method: 'GET',
      summary: "Show a topic's name",
      handle: async ({ params }) => show(await spellingOf(params.topic)),
    }),
    route({
      ...one,
      method: 'PUT',
      summary: "Name a topic. Null takes your name away, and Meta's applies again",
      body: namingSchema,
      async handle({ params, body: { name } }) {
        const stored = await spellingOf(params.topic);
        const topic = name === null ? stored : check(topicSchema, params.topic, 'topic');
        await names.set(topic, name);
        if (stored !== topic) await names.set(stored, null);
        return show(topic);
      },
    }),
    route({
      method: 'GET',
      path: '/v1/topics/{topic}/subscribers',
      summary: "List a topic's subscribers, by device id",
      access: 'key',
      params: { topic: topicSchema },
      query: paging(keyPosition),
      response: responses.listOf(responses.subscriber),
      handle: async ({ params, query }) =>
        listBody(await subscriptions.ofTopic(params.topic, query.limit, query.cursor)),
    }),
    route({
      method: 'GET',
      path: '/v1/topics/{topic}/rule',
      summary: 'Show the rule that applies to a topic, if one does',
      access: 'key',
      params: { topic: topicSchema },
      response: responses.topicRule,
      handle: async ({ params }) => ({ rule: await rules.applyingTo(params.topic) }),
    }),
  ];
}

function present(stored: TopicName, told?: string): z.output<typeof responses.topic> {
  const name = nameOf(stored, told);
  return { topic: stored.topic, name, namedBy: name === undefined ? undefined : stored.set ? 'user' : 'meta' };
}

/** Takes batches newest first. A batch counts at the time at which it opened. */
function activityOf(batches: Batch[], since: number, until: number): Activity {
  const bucketOf = ({ openedAt }: Batch): number =>
    Math.min(Math.floor((BUCKETS * (openedAt - since)) / (until - since + 1)), BUCKETS - 1);
  const recent = batches.filter(({ openedAt }) => openedAt >= since);
  return [...Map.groupBy(recent, ({ topic }) => topic)].map(([topic, own]) => {
    const byBucket = Map.groupBy(own, bucketOf);
    const buckets = Array.from({ length: BUCKETS }, (_, at) => total(byBucket.get(at) ?? []));
    const name = own.find(({ accountName }) => accountName)?.accountName;
    return { topic, name, changes: total(own), batches: own.length, lastAt: own[0]?.openedAt ?? since, buckets };
  });
}
