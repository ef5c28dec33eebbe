import type { StoreContext } from '../../shared/store/context.ts';
import { Ledgers } from '../../shared/store/inbox/ledgers.ts';
import { Subjects } from '../../shared/store/inbox/subjects.ts';
import { unreadIn, viewsOf } from '../../shared/store/inbox/views.ts';
import type { DueDelivery } from './due-delivery.ts';

/**
 * Gives each delivery whose device wants a badge its subject's unread total. That reads each subject once, and each of
 * their topics' ledgers once for the whole page.
 */
export function createBadgeStep(context: StoreContext): (dueDeliveries: DueDelivery[]) => Promise<void> {
  const subjects = new Subjects(context);
  const ledgers = new Ledgers(context);

  return async (dueDeliveries) => {
    const byOwner = Map.groupBy(dueDeliveries, ({ device }) => (device.badge ? device.owner : undefined));
    const found = await subjects.getAll([...byOwner.keys()].flatMap((owner) => owner ?? []));
    const read = await ledgers.getAll(found.flatMap(({ topics }) => Object.keys(topics)));
    for (const subject of found) {
      const unread = unreadIn(viewsOf(subject, read, context.clock.now()));
      for (const due of byOwner.get(subject.owner) ?? []) due.unread = unread;
    }
  };
}
