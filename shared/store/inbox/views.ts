import type { Area } from '../../callbacks/areas.ts';
import { expiredUpTo, type Ledger } from './ledgers.ts';
import type { Subject } from './subjects.ts';
import { countBetween, later, type Totals } from './totals.ts';

/** One topic as one subject sees it. The inbox has the changes after `first`, and those after `read` are unread. */
export interface TopicView {
  ledger: Ledger;
  first: Totals;
  read: Totals;
  areas?: Area[];
}

/** The topics of a subject's inbox whose ledgers are given. */
export function viewsOf({ topics }: Subject, ledgers: Map<string, Ledger>, now: number): TopicView[] {
  return Object.entries(topics).flatMap(([topic, { start, read, areas }]) => {
    const ledger = ledgers.get(topic);
    if (!ledger) return [];
    const first = later(start, expiredUpTo(ledger, now));
    return { ledger, first, read: later(read, first), areas };
  });
}

export function unreadIn(views: TopicView[]): number {
  return views.reduce((sum, { ledger, read, areas }) => sum + countBetween(read, ledger.totals, areas), 0);
}
