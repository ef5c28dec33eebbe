import { matches, stillWanted } from '../../shared/batching/filter.ts';
import { withFetched } from '../../shared/batching/kind-counts.ts';
import { presentationOf } from '../../shared/batching/rule.ts';
import type { Fetched, Want } from '../../shared/callbacks/missing-values.ts';
import { Held } from '../../shared/store/audiences/held-pushes.ts';
import { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { isSummaryId } from '../../shared/store/batches/batch-id.ts';
import { type Batch, Batches } from '../../shared/store/batches/batches.ts';
import { Joins } from '../../shared/store/batches/joins.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import type { Page } from '../../shared/store/history/deliveries.ts';
import { Rules } from '../../shared/store/topics/rules.ts';
import { PAGE_SIZE } from '../../shared/wiring.ts';

type Audience = Pick<Page, 'rule' | 'groups' | 'cursor' | 'accountName'>;

/** Gives a batch's next page: who is to hear of which changes. */
export function createPlanner(
  context: StoreContext,
  fetchValues: (batch: Batch, wants: Want[]) => Promise<Fetched>,
): (batch: Batch) => Promise<Page> {
  const [joins, subscriptions] = [new Joins(context), new Subscriptions(context)];
  const [held, rules] = [new Held(context), new Rules(context)];
  const batches = new Batches(context);

  async function subscribersOf(batch: Batch): Promise<Audience> {
    const [{ rule = {}, wants, ...contents }, { items, next }] = await Promise.all([
      joins.contentsOf(batch),
      subscriptions.ofTopic(batch.topic, PAGE_SIZE, batch.cursor),
    ]);
    const tallies = wants ? withFetched(contents.tallies, await fetchValues(batch, wants)) : contents.tallies;
    const groups = groupsOf(
      items,
      ({ kinds, fields, areas }) => [kinds, fields, areas],
      (filter) => tallies.filter((tally) => matches(filter, tally)),
    );
    return { rule, groups, cursor: next, accountName: batch.accountName };
  }

  /** A summary follows the rule of its own time, and leaves out what a subscription has ceased to cover meanwhile. */
  async function sleepersOf({ id, topic, cursor }: Batch): Promise<Audience> {
    const [rule, { items, next }, { accountName }] = await Promise.all([
      rules.of(topic),
      held.list(id, PAGE_SIZE, cursor),
      batches.next(topic),
    ]);
    const subscribed = await subscriptions.subscribed(
      topic,
      items.map(({ deviceId }) => deviceId),
    );
    const talliesOf = ({ deviceId, tallies }: (typeof items)[number]) => stillWanted(subscribed.get(deviceId), tallies);
    return { rule: presentationOf(rule), groups: groupsOf(items, talliesOf, talliesOf), cursor: next, accountName };
  }

  return async (batch) => {
    const { topic, urgent, openedAt, closedAt = openedAt } = batch;
    const { rule, groups, cursor, accountName } = await (isSummaryId(batch.id)
      ? sleepersOf(batch)
      : subscribersOf(batch));
    const filtered = groups.flatMap(({ tallies, devices }) => (tallies.length === 0 ? devices : []));
    return {
      topic,
      accountName,
      rule,
      urgent,
      openedAt,
      closedAt,
      groups: groups.filter(({ tallies }) => tallies.length > 0),
      filtered,
      cursor,
    };
  };
}

/** Devices that are alike share one group, and so one text per locale. */
function groupsOf<T extends { deviceId: string }>(
  items: T[],
  likeness: (item: T) => unknown,
  talliesOf: (item: T) => Page['groups'][number]['tallies'],
): Page['groups'] {
  const groups = Map.groupBy(items, (item) => JSON.stringify(likeness(item)));
  return [...groups.values()].map((alike) => ({
    tallies: talliesOf(alike[0] as T),
    devices: alike.map(({ deviceId }) => deviceId),
  }));
}
