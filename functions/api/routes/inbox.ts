import type * as z from 'zod';
import { recordOf } from '../../../shared/json.ts';
import { Items } from '../../../shared/store/inbox/items.ts';
import { type Ledger, Ledgers } from '../../../shared/store/inbox/ledgers.ts';
import { exists, type Subject, Subjects } from '../../../shared/store/inbox/subjects.ts';
import { countBetween, later, type Totals } from '../../../shared/store/inbox/totals.ts';
import { type TopicView, unreadIn, viewsOf } from '../../../shared/store/inbox/views.ts';
import { nameOf, TopicNames } from '../../../shared/store/topics/topic-names.ts';
import { INBOX_DAYS } from '../../../shared/wiring.ts';
import { Problem } from '../../common/http.ts';
import type { Caller } from '../callers.ts';
import { checkPlace, signedPlace, signPlace } from '../inbox-cursors.ts';
import { invalid, listBody, paging, topicSchema } from '../input.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { readSchema, subjectPreferencesSchema } from '../schemas/subjects.ts';
import { presentSubject, setPreferences } from '../subjects.ts';

/** The same for every cause, so that it tells nobody which changes other topics have. */
const NOT_IN_INBOX = `must be the id of one of this topic's changes in the inbox, which keeps them for ${INBOX_DAYS} days`;

/** The subject of a token, with only the topics that the token covers, or with only one of those. */
function subjectOf({ scope }: Caller, topic?: string): Subject {
  const subject = scope?.subject;
  if (!scope || !exists(subject)) throw new Problem(403, "This token's user has no inbox. Log in again.");
  const covered = new Set(scope.topics);
  if (topic !== undefined && !(covered.has(topic) && subject.topics[topic]))
    throw new Problem(403, 'That topic is not in this inbox.');
  const shown = Object.entries(subject.topics).filter(([one]) => covered.has(one) && one === (topic ?? one));
  // A Facebook user's areas are stored with the user first, and so are taken from there.
  const entries = shown.map(([one, own]) => [one, { ...own, areas: scope.areas?.[one] }]);
  return { ...subject, topics: Object.fromEntries(entries) };
}

/** A person's own routes. */
export function inboxRoutes({ context, keeper }: ApiParts): Route[] {
  const subjects = new Subjects(context);
  const ledgers = new Ledgers(context);
  const topicNames = new TopicNames(context);
  const topicFilter = { topic: topicSchema.optional() };

  const ledgersOf = ({ topics }: Subject): Promise<Map<string, Ledger>> => ledgers.getAll(Object.keys(topics));

  /** `read` has the ledgers, if the request has read them already. */
  async function open(subject: Subject, read?: Map<string, Ledger>): Promise<TopicView[]> {
    return viewsOf(subject, read ?? (await ledgersOf(subject)), context.clock.now());
  }

  /** The names of those of the topics that have one. */
  async function namesOf(views: TopicView[]): Promise<Record<string, string>> {
    const stored = await topicNames.getAll(views.map(({ ledger }) => ledger.topic));
    const names = views.map(({ ledger }) => [ledger.topic, nameOf(stored.get(ledger.topic), ledger.accountName)]);
    return Object.fromEntries(names.filter(([, name]) => name));
  }

  async function unreadOf(subject: Subject, read?: Map<string, Ledger>): Promise<z.output<typeof responses.unread>> {
    const views = await open(subject, read);
    const byTopic = Map.groupBy(views, ({ ledger }) => ledger.topic);
    const topics = recordOf(Object.keys(subject.topics), (topic) => unreadIn(byTopic.get(topic) ?? []));
    return { total: unreadIn(views), topics };
  }

  async function pointOf(view: TopicView | undefined, changeId: string): Promise<Totals> {
    const item = view && (await new Items(context).get(view, changeId));
    if (!item) throw invalid({ field: 'upTo', message: NOT_IN_INBOX });
    return item.totals;
  }

  /** Moves the marks forward. A topic that the subject has lost or got anew since `seen` was read is left alone. */
  function mark(seen: Subject, points: [topic: string, Totals][]): Promise<Subject> {
    return subjects.update(seen.owner, (subject) => {
      const moved = points.flatMap(([topic, point]) => {
        const own = subject.topics[topic];
        const moves = own && own.since === seen.topics[topic]?.since && countBetween(own.read, point) > 0;
        return moves ? [[topic, { ...own, read: later(own.read, point) }]] : [];
      });
      return moved.length > 0 ? { ...subject, topics: { ...subject.topics, ...Object.fromEntries(moved) } } : undefined;
    });
  }

  async function me(subject: Subject): Promise<z.output<typeof responses.me>> {
    return { ...presentSubject(subject), names: await namesOf(await open(subject)) };
  }

  /** The caller, with its subject as a write has left it. */
  const withSubject = ({ scope }: Caller, subject: Subject): Caller => ({ scope: scope && { ...scope, subject } });

  return [
    route({
      method: 'GET',
      path: '/v1/inbox',
      summary: "List the changes of the subject's topics, the latest to arrive first",
      access: 'inbox',
      query: { ...paging(signedPlace), ...topicFilter },
      response: responses.listOf(responses.inboxItem),
      async handle({ query: { topic, limit, cursor }, caller }) {
        const subject = subjectOf(caller, topic);
        const from = cursor && checkPlace(subject, topic, cursor);
        const views = await open(subject);
        const { items, next } = await new Items(context).list(views, limit, from);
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
      isList: true,
      response: responses.unread,
      handle: ({ query, caller }) => unreadOf(subjectOf(caller, query.topic)),
    }),
    route({
      method: 'POST',
      path: '/v1/inbox/read',
      summary: 'Mark as read: everything, one topic, or one topic up to a change. It answers with what is left unread',
      access: 'inbox',
      body: readSchema,
      // A filter in the query would be ignored, and everything would be marked.
      isList: true,
      response: responses.unread,
      async handle({ body: { topic, upTo }, caller }) {
        const subject = subjectOf(caller, topic);
        const read = await ledgersOf(subjectOf(caller));
        const views = await open(subject, read);
        const points: [string, Totals][] =
          topic && upTo
            ? [[topic, await pointOf(views[0], upTo)]]
            : views.map(({ ledger }) => [ledger.topic, ledger.totals]);
        return unreadOf(subjectOf(withSubject(caller, await mark(subject, points))), read);
      },
    }),
    route({
      method: 'GET',
      path: '/v1/me',
      summary: "Show the token's own subject, with its topics' names",
      access: 'inbox',
      response: responses.me,
      handle: ({ caller }) => me(subjectOf(caller)),
    }),
    route({
      method: 'PATCH',
      path: '/v1/me',
      summary: "Change the schedule or the kinds of all the subject's devices",
      access: 'inbox',
      body: subjectPreferencesSchema,
      response: responses.me,
      async handle({ body, caller }) {
        return me(subjectOf(withSubject(caller, await setPreferences(keeper, subjectOf(caller).owner, body))));
      },
    }),
  ];
}
