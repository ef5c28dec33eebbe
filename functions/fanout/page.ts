import { defaultText } from '../../shared/batching/default-text.ts';
import { matches } from '../../shared/batching/filter.ts';
import { type Tally, total } from '../../shared/batching/tally.ts';
import type { Batch } from '../../shared/store/batches.ts';
import type { Listing } from '../../shared/store/context.ts';
import type { Page } from '../../shared/store/deliveries.ts';
import type { Subscriber } from '../../shared/store/subscriptions.ts';

const TTL_MS = 86_400_000;

/** Decides what each subscriber of a page is told. The text is made once per distinct filter. */
export function planPage(batch: Batch, tallies: Tally[], subscribers: Listing<Subscriber>): Page {
  const { id: batchId, topic, openedAt, closedAt = openedAt } = batch;
  const page: Page = { openedAt, closedAt, groups: [], filtered: [], cursor: subscribers.next };
  const alike = Map.groupBy(subscribers.items, ({ kinds, fields }) => JSON.stringify([kinds, fields]));
  for (const group of alike.values()) {
    const wanted = tallies.filter((tally) => matches(group[0] as Subscriber, tally));
    const devices = group.map(({ deviceId }) => deviceId);
    if (wanted.length === 0) {
      page.filtered.push(...devices);
    } else {
      const push = {
        batchId,
        topic,
        count: total(wanted),
        ...defaultText(topic, wanted),
        expiresAt: closedAt + TTL_MS,
      };
      page.groups.push({ push, devices });
    }
  }
  return page;
}
