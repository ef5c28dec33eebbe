import type * as z from 'zod';
import type { Subject } from '../../../shared/store/inbox/subjects.ts';
import type { TopicView } from '../../../shared/store/inbox/views.ts';
import { nameOf, TopicNames } from '../../../shared/store/topics/topic-names.ts';
import { topicSchema } from '../../common/checks.ts';
import { createInboxes, readSchema, subjectOf } from '../../common/inbox/inboxes.ts';
import { createUnreadSender } from '../../common/inbox/unread-frames.ts';
import { checkPlace, signedPlace, signPlace } from '../inbox-cursors.ts';
import { listBody, paging } from '../input.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { subjectPreferencesSchema } from '../schemas/subjects.ts';
import { presentSubject, setPreferences } from '../subjects.ts';

/** A person's own routes. */
export function inboxRoutes({ runtime, context, keeper, streams }: ApiParts): Route[] {
  const { open, newItems, unreadOf, markRead } = createInboxes(context);
  const sendUnread = createUnreadSender(runtime, context, streams);
  const topicNames = new TopicNames(context);
  const topicFilter = { topic: topicSchema.optional() };

  /** The names of those of the topics that have one. */
  async function namesOf(views: TopicView[]): Promise<Record<string, string>> {
    const stored = await topicNames.getAll(views.map(({ ledger }) => ledger.topic));
    const names = views.map(({ ledger }) => [ledger.topic, nameOf(stored.get(ledger.topic), ledger.accountName)]);
    return Object.fromEntries(names.filter(([, name]) => name));
  }

  async function me(subject: Subject): Promise<z.output<typeof responses.me>> {
    return { ...presentSubject(subject), names: await namesOf(await open(subject)), hasStream: streams.isOn };
  }

  return [
    route({
      method: 'GET',
      path: '/v1/inbox',
      summary: "List the changes of the subject's topics, the latest to arrive first",
      access: 'inbox',
      query: { ...paging(signedPlace), ...topicFilter },
      response: responses.listOf(responses.inboxItem),
      async handle({ query: { topic, limit, cursor }, caller }) {
        const subject = subjectOf(caller.scope, topic);
        const from = cursor && checkPlace(subject, topic, cursor);
        const views = await open(subject);
        const { items, next } = await newItems().list(views, limit, from);
        const shown = new Set(items.map(({ change }) => change.topic));
        const names = await namesOf(views.filter(({ ledger }) => shown.has(ledger.topic)));
        const data = items.map(({ change: { id, topic, kind, time, summary, ref }, isUnread }) => {
          return { id, topic, topicName: names[topic], kind, time, summary, ref, unread: isUnread };
        });
        return listBody({ items: data, next: next && signPlace(subject, topic, next) });
      },
    }),
    route({
      method: 'GET',
      path: '/v1/inbox/unread',
      summary: "Count the subject's unread changes, in all and by topic",
      access: 'inbox',
      query: topicFilter,
      hasStrictQuery: true,
      response: responses.unread,
      handle: ({ query, caller }) => unreadOf(subjectOf(caller.scope, query.topic)),
    }),
    route({
      method: 'POST',
      path: '/v1/inbox/read',
      summary: 'Mark as read: everything, one topic, or one topic up to a change. It answers with what is left unread',
      access: 'inbox',
      body: readSchema,
      // A filter in the query would be ignored, and everything would be marked.
      hasStrictQuery: true,
      response: responses.unread,
      async handle({ body, caller: { scope } }) {
        const unread = await markRead(scope, body);
        await sendUnread(scope?.owner);
        return unread;
      },
    }),
    route({
      method: 'GET',
      path: '/v1/me',
      summary: "Show the token's own subject, with its topics' names",
      access: 'inbox',
      response: responses.me,
      handle: ({ caller }) => me(subjectOf(caller.scope)),
    }),
    route({
      method: 'PATCH',
      path: '/v1/me',
      summary: "Change the schedule or the kinds of all the subject's devices",
      access: 'inbox',
      body: subjectPreferencesSchema,
      response: responses.me,
      async handle({ body, caller: { scope } }) {
        const subject = await setPreferences(keeper, subjectOf(scope).owner, body);
        return me(subjectOf(scope && { ...scope, subject }));
      },
    }),
  ];
}
