// What the inbox's routes share with the stream: whose inbox a token opens, its counts, and marking as read.
import * as z from 'zod';
import { recordOf } from '../../../shared/json.ts';
import type { StoreContext } from '../../../shared/store/context.ts';
import { Items } from '../../../shared/store/inbox/items.ts';
import { type Ledger, Ledgers } from '../../../shared/store/inbox/ledgers.ts';
import { exists, type Subject, Subjects } from '../../../shared/store/inbox/subjects.ts';
import { countBetween, later, type Totals } from '../../../shared/store/inbox/totals.ts';
import { type TopicView, unreadIn, viewsOf } from '../../../shared/store/inbox/views.ts';
import { createRuleCache } from '../../../shared/store/topics/rule-cache.ts';
import { INBOX_DAYS } from '../../../shared/wiring.ts';
import { invalid, topicSchema } from '../checks.ts';
import { Problem } from '../http.ts';
import type { Scope } from '../scopes.ts';

export const readSchema = z
  .strictObject({ topic: topicSchema.optional(), upTo: z.string().min(1).max(200).optional() })
  .refine(({ topic, upTo }) => topic || !upTo, { path: ['topic'], message: 'must be given with upTo' });

export interface Unread {
  total: number;
  topics: Record<string, number>;
}

export interface Inboxes {
  open(subject: Subject): Promise<TopicView[]>;
  /** A reader of items, for one request. */
  newItems(): Items;
  unreadOf(subject: Subject): Promise<Unread>;
  /** Resolves to what is left unread. */
  markRead(scope: Scope | undefined, what: z.output<typeof readSchema>): Promise<Unread>;
}

/** The same for every cause, so that it tells nobody which changes other topics have. */
const NOT_IN_INBOX = `must be the id of one of this topic's changes in the inbox, which keeps them for ${INBOX_DAYS} days`;

/** The subject of a token, with only the topics that the token covers, or with only one of those. */
export function subjectOf(scope: Scope | undefined, topic?: string): Subject {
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

export function createInboxes(context: StoreContext): Inboxes {
  const ruleOf = createRuleCache(context);
  const newItems = (): Items => new Items(context, ruleOf);
  const subjects = new Subjects(context);
  const ledgers = new Ledgers(context);

  const ledgersOf = ({ topics }: Subject): Promise<Map<string, Ledger>> => ledgers.getAll(Object.keys(topics));

  /** `read` has the ledgers, if they have been read already. */
  async function open(subject: Subject, read?: Map<string, Ledger>): Promise<TopicView[]> {
    return viewsOf(subject, read ?? (await ledgersOf(subject)), context.clock.now());
  }

  async function unreadOf(subject: Subject, read?: Map<string, Ledger>): Promise<Unread> {
    const views = await open(subject, read);
    const byTopic = Map.groupBy(views, ({ ledger }) => ledger.topic);
    const topics = recordOf(Object.keys(subject.topics), (topic) => unreadIn(byTopic.get(topic) ?? []));
    return { total: unreadIn(views), topics };
  }

  async function pointOf(view: TopicView | undefined, changeId: string): Promise<Totals> {
    const item = view && (await newItems().get(view, changeId));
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

  return {
    newItems,
    open,
    unreadOf,
    async markRead(scope, { topic, upTo }) {
      const subject = subjectOf(scope, topic);
      const read = await ledgersOf(subjectOf(scope));
      const views = await open(subject, read);
      const points: [string, Totals][] =
        topic && upTo
          ? [[topic, await pointOf(views[0], upTo)]]
          : views.map(({ ledger }) => [ledger.topic, ledger.totals]);
      return unreadOf(subjectOf(scope && { ...scope, subject: await mark(subject, points) }), read);
    },
  };
}
