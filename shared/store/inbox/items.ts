// Reads the changes of an inbox. Nothing is stored for each reader: the topics' own ledgers are merged on reading.
import { firstToReach } from '../../batching/kind-counts.ts';
import type { Rule } from '../../rules/rule.ts';
import { Batches } from '../batches/batches.ts';
import { type Listing, type StoreContext, topicKey } from '../context.ts';
import { Changes, type StoredChange } from '../history/changes.ts';
import type { RuleCache } from '../topics/rule-cache.ts';
import { Ledgers, type Line } from './ledgers.ts';
import { countBetween, later, minus, NONE, type Totals, totalsOf } from './totals.ts';
import type { TopicView } from './views.ts';

/** An item's place in the list: when it arrived, its topic's key, and how many changes its topic had had by then. */
export type Place = [arrival: number, topicKey: string, number: number];

export interface Item {
  /** Its summary is without what people wrote if the topic's rule is private, or was when its batch opened. */
  change: StoredChange;
  /** The topic's totals up to and with this change. */
  totals: Totals;
  isUnread: boolean;
  place: Place;
}

/** A part of the inbox that has not been read from the table yet. None of its items arrived after `newest`. */
interface Unopened {
  newest: number;
  /** How many items it is known to hold. */
  count: number;
  open(): Promise<{ items?: Item[]; rest?: Unopened[] }>;
}

/** How many items a page needs, and the place at which it starts. */
interface PageWanted {
  wanted: number;
  from?: Place;
}

const OPENED_AT_ONCE = 25;

/** Sorts the latest to arrive first. */
function inOrder([arrivalA, topicA, numberA]: Place, [arrivalB, topicB, numberB]: Place): number {
  return arrivalB - arrivalA || Number(topicA > topicB) - Number(topicA < topicB) || numberB - numberA;
}

/** Reads an inbox's items. It applies the rules as they were when it was made, so make one for each request. */
export class Items {
  readonly #ledgers: Ledgers;
  readonly #batches: Batches;
  readonly #changes: Changes;
  readonly #ruleOf: (topic: string) => Promise<Rule>;

  constructor(context: StoreContext, ruleOf: RuleCache) {
    const now = context.clock.now();
    this.#ledgers = new Ledgers(context);
    this.#batches = new Batches(context);
    this.#changes = new Changes(context);
    this.#ruleOf = (topic) => ruleOf(topic, now);
  }

  /**
   * Lists the items from the place `from`. It opens the newest topics and batches first, and stops once none of the
   * others can hold an item of this page. So what it reads does not grow with the history.
   */
  async list(views: TopicView[], limit: number, from?: Place): Promise<Listing<Item, Place>> {
    const wanted = limit + 1;
    const page = { wanted, from };
    let items: Item[] = [];
    let unopened = views.flatMap((view) =>
      this.#linesUpTo(
        view,
        { time: Math.min(view.ledger.to, from?.[0] ?? view.ledger.to), at: view.ledger.totals },
        page,
      ),
    );
    for (;;) {
      const oldest = items[limit]?.place[0] ?? 0;
      unopened = unopened.filter(({ newest }) => newest >= oldest).sort((a, b) => b.newest - a.newest);
      if (unopened.length === 0) return { items: items.slice(0, limit), next: items[limit]?.place };
      const chosen = unopened.splice(0, Math.min(firstToReach(unopened, wanted).length, OPENED_AT_ONCE));
      const opened = await Promise.all(chosen.map((part) => part.open()));
      unopened.push(...opened.flatMap(({ rest = [] }) => rest));
      items.push(...opened.flatMap((one) => one.items ?? []));
      items = items.sort((a, b) => inOrder(a.place, b.place)).slice(0, wanted);
    }
  }

  /** The item of a change, if the change is in this topic of the inbox. */
  async get(view: TopicView, changeId: string): Promise<Item | undefined> {
    const change = await this.#changes.get(changeId);
    const batch = change?.topic === view.ledger.topic ? await this.#batches.get(change.batchId) : undefined;
    const line = batch && (await this.#ledgers.find(view.ledger, batch));
    if (!line) return undefined;
    for await (const item of this.#itemsOf(view, line)) if (item.change.id === changeId) return item;
    return undefined;
  }

  /**
   * A topic's lines up to a time, unless the totals `at` that time show that they hold nothing for this reader. Each
   * query that finds nothing for the reader is followed by a bigger one.
   */
  #linesUpTo(view: TopicView, upTo: { time: number; at: Totals }, page: PageWanted, size = page.wanted): Unopened[] {
    const { ledger, first, areas } = view;
    if (countBetween(first, upTo.at, areas) === 0) return [];
    const open = async (): Promise<{ rest?: Unopened[] }> => {
      const lines = await this.#ledgers.linesUpTo(ledger, upTo.time, size);
      const last = lines.at(-1);
      if (!last) return {};
      const theirs = lines.flatMap((line) => this.#line(view, line, page));
      const earlier = { time: last.from - 1, at: last.before };
      return { rest: [...theirs, ...this.#linesUpTo(view, earlier, page, theirs.length > 0 ? size : 2 * size)] };
    };
    return [{ newest: upTo.time, count: 1, open }];
  }

  #line(view: TopicView, line: Line, { wanted, from }: PageWanted): Unopened[] {
    const count = countBetween(later(view.first, line.before), line.after, view.areas);
    const open = async (): Promise<{ items: Item[] }> => {
      const items: Item[] = [];
      for await (const item of this.#itemsOf(view, line)) {
        if ((!from || inOrder(from, item.place) <= 0) && items.push(item) === wanted) break;
      }
      return { items };
    };
    return count > 0 ? [{ newest: line.to, count, open }] : [];
  }

  /**
   * A line's items, newest first. An item's arrival is kept within its line and in its batch's order, so that the list
   * has each topic's items in the order of their totals. That is what lets one mark say which of them are read.
   */
  async *#itemsOf({ ledger, first, read, areas }: TopicView, line: Line): AsyncGenerator<Item> {
    const key = topicKey(ledger.topic);
    const rule = await this.#ruleOf(ledger.topic);
    let totals = line.after;
    let arrival = line.to;
    for await (const change of this.#changes.ofBatch(line.batchId, rule.private)) {
      const before = minus(totals, totalsOf(change));
      const isAfter = (point: Totals): boolean => countBetween(later(point, before), totals, areas) > 0;
      arrival = Math.max(Math.min(arrival, change.receivedAt), line.from);
      const place: Place = [arrival, key, countBetween(NONE, totals)];
      if (isAfter(first)) yield { change, totals, isUnread: isAfter(read), place };
      totals = before;
    }
  }
}
