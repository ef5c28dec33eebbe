import { type KindCount, withFetched } from '../../shared/batching/kind-counts.ts';
import type { Fetched, MissingValue } from '../../shared/callbacks/missing-values.ts';
import { matches, stillMatching } from '../../shared/rules/filter.ts';
import { presentationOf } from '../../shared/rules/rule.ts';
import { HeldPushes } from '../../shared/store/audiences/held-pushes.ts';
import { type Listener, Listeners } from '../../shared/store/audiences/listeners.ts';
import { isOfSubject, Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { isSummaryId } from '../../shared/store/batches/batch-id.ts';
import { type Batch, Batches } from '../../shared/store/batches/batches.ts';
import { Joins } from '../../shared/store/batches/joins.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import type { Page } from '../../shared/store/history/deliveries.ts';
import { Ledgers } from '../../shared/store/inbox/ledgers.ts';
import { NONE, plus, totalsOf } from '../../shared/store/inbox/totals.ts';
import { createRuleCache } from '../../shared/store/topics/rule-cache.ts';
import { PAGE_SIZE } from '../../shared/wiring.ts';

type Audience = Pick<Page, 'rule' | 'groups' | 'cursor' | 'accountName' | 'hasSubjects' | 'webhooks'>;

/** Works out a batch's next page: which devices are to get a push, and about which changes. */
export function createPlanner(
  context: StoreContext,
  fetchValues: (batch: Batch, missingValues: MissingValue[]) => Promise<Fetched>,
): (batch: Batch) => Promise<Page> {
  const joins = new Joins(context);
  const subscriptions = new Subscriptions(context);
  const listeners = new Listeners(context);
  const heldPushes = new HeldPushes(context);
  const ruleOf = createRuleCache(context);
  const batches = new Batches(context);
  const ledgers = new Ledgers(context);

  async function subscribersOf(batch: Batch): Promise<Audience> {
    const { topic, closedAt = 0, cursor } = batch;
    const [{ rule = {}, wants: missingValues, ...contents }, { items, next, hasLedger, hasSubjects }] =
      await Promise.all([joins.contentsOf(batch), listeners.pageOf(topic, closedAt, PAGE_SIZE, cursor)]);
    const kindCounts = missingValues
      ? withFetched(contents.tallies, await fetchValues(batch, missingValues))
      : contents.tallies;
    // This comes before any page is queued, so a push never leads to an inbox that lacks its changes.
    const totals = kindCounts.map(totalsOf).reduce(plus, NONE);
    if (hasLedger) await ledgers.append(batch, totals);
    const groups = groupsOf(
      items,
      ({ interests }) => interests.map(({ kinds, fields, areas }) => [kinds, fields, areas]),
      ({ interests }) => kindCounts.filter((kindCount) => interests.some((filter) => matches(filter, kindCount))),
    );
    return { rule, groups, cursor: next, accountName: batch.accountName, hasSubjects, webhooks: webhooksAmong(items) };
  }

  /**
   * The audience of a summary: the devices with held pushes. A summary uses the rule as it is now, and leaves out the
   * changes that a device's subscription no longer covers.
   */
  async function heldAudienceOf({ id, topic, cursor, closedAt = 0 }: Batch): Promise<Audience> {
    const [rule, { items, next }, { accountName }] = await Promise.all([
      ruleOf(topic, closedAt),
      heldPushes.list(id, PAGE_SIZE, cursor),
      batches.next(topic),
    ]);
    const subscribed = await subscriptions.subscribed(
      topic,
      items.map(({ deviceId }) => deviceId),
    );
    const interests = await listeners.interestsOf(
      topic,
      items.map((held) => ({ ...held, own: subscribed.get(held.deviceId) })),
    );
    const kindCountsOf = ({ deviceId, kindCounts }: (typeof items)[number]) =>
      stillMatching(interests.get(deviceId) ?? [], kindCounts);
    return {
      rule: presentationOf(rule),
      groups: groupsOf(items, kindCountsOf, kindCountsOf),
      cursor: next,
      accountName,
      hasSubjects: [...subscribed.values()].some(isOfSubject),
    };
  }

  return async (batch) => {
    const { topic, urgent, openedAt, closedAt = openedAt } = batch;
    const { groups, ...audience } = await (isSummaryId(batch.id) ? heldAudienceOf(batch) : subscribersOf(batch));
    const filtered = groups.flatMap(({ tallies, devices }) => (tallies.length === 0 ? devices : []));
    return {
      topic,
      ...audience,
      urgent,
      openedAt,
      closedAt,
      groups: groups.filter(({ tallies }) => tallies.length > 0),
      filtered,
    };
  };
}

function webhooksAmong(listeners: Listener[]): Page['webhooks'] {
  const ids = listeners.flatMap(({ deviceId, interests }) =>
    interests.some(({ isWebhook }) => isWebhook) ? deviceId : [],
  );
  return ids.length > 0 ? ids : undefined;
}

/** Puts devices with the same `likeness` in one group, so that their text is rendered once for each locale. */
function groupsOf<T extends { deviceId: string }>(
  items: T[],
  likeness: (item: T) => unknown,
  kindCountsOf: (item: T) => KindCount[],
): Page['groups'] {
  const groups = Map.groupBy(items, (item) => JSON.stringify(likeness(item)));
  return [...groups.values()].map((alike) => ({
    tallies: kindCountsOf(alike[0] as T),
    devices: alike.map(({ deviceId }) => deviceId),
  }));
}
