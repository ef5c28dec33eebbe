import type { Kind } from '../callbacks/change.ts';
import type { IdentifiedChange } from '../callbacks/identify.ts';
import { type Fetched, type MissingValue, missingValueOf, withFetchedWords } from '../callbacks/missing-values.ts';
import type { Ref } from '../callbacks/ref.ts';
import { cutText } from '../text.ts';
import { MAX_NAME_LENGTH, MAX_TEXT_LENGTH } from '../wording/wording.ts';

/** As much of a change as a notification can show. */
export interface Preview {
  id: string;
  time: number;
  from?: string;
  text?: string;
  /** These three are missing from what earlier versions stored. */
  headline?: string;
  summary?: string;
  ref?: Ref;
  /** The value that has to be fetched for this change, if Meta left it out. `want` is its stored name. */
  want?: MissingValue;
}

/**
 * How many changes of one field and kind a batch holds, with previews of the latest few, newest first. Pushes are made
 * from these alone. Lists of them are stored under the name `tallies`.
 */
export interface KindCount {
  field: string;
  kind: Kind;
  count: number;
  latest: Preview[];
}

/** A preview, with the field and kind of its change. */
export type Latest = Preview & Pick<KindCount, 'field' | 'kind'>;

const LATEST_KEPT = 3;

/** Counts changes by field and kind. They must be given oldest first. */
export function countByKind(changes: IdentifiedChange[]): KindCount[] {
  const singles = changes.map((change) => {
    const { id, time, from, text, headline, summary, ref, field, kind } = change;
    return {
      field,
      kind,
      count: 1,
      latest: [{ id, time, from, text, headline, summary, ref, want: missingValueOf(change) }],
    };
  });
  return mergeKindCounts(singles).map((merged) => ({ ...merged, latest: merged.latest.map(shorten) }));
}

/** Adds up the counts that have the same field and kind. They must be given in the order in which they arrived. */
export function mergeKindCounts(kindCounts: KindCount[]): KindCount[] {
  const groups = Map.groupBy(kindCounts, ({ field, kind }) => `${kind} ${field}`);
  return [...groups.values()].map((group) => ({
    ...(group[0] as KindCount),
    count: total(group),
    latest: newest(group.map(({ latest }) => latest)),
  }));
}

export function total(counted: { count: number }[]): number {
  return counted.reduce((sum, { count }) => sum + count, 0);
}

/** The fewest items from the start whose counts add up to `sum`, or all of them. */
export function firstToReach<T extends { count: number }>(counted: Iterable<T>, sum: number): T[] {
  const chosen: T[] = [];
  let reached = 0;
  for (const item of counted) {
    chosen.push(item);
    reached += item.count;
    if (reached >= sum) break;
  }
  return chosen;
}

/** The latest few changes of all the counts, newest first. */
export function latestOf(kindCounts: KindCount[]): Latest[] {
  return newest(kindCounts.map(({ field, kind, latest }) => latest.map((preview) => ({ ...preview, field, kind }))));
}

/** Most of Meta's times are whole seconds, so of two with the same time the one from the later list is the newer. */
function newest<T extends Preview>(lists: T[][]): T[] {
  return lists
    .toReversed()
    .flat()
    .sort((a, b) => b.time - a.time)
    .slice(0, LATEST_KEPT);
}

export function shorten<T extends Pick<Preview, 'from' | 'text'>>(words: T): T {
  const { from, text } = words;
  return {
    ...words,
    from: from && cutText(from, MAX_NAME_LENGTH).toWellFormed(),
    text: text && cutText(text, MAX_TEXT_LENGTH).toWellFormed(),
  };
}

/** Gives the previews the words of the values that were fetched for them. */
export function withFetched(kindCounts: KindCount[], fetched: Fetched): KindCount[] {
  const complete = ({ want, ...preview }: Preview): Preview =>
    want ? shorten(withFetchedWords(preview, want, fetched[want])) : preview;
  return kindCounts.map((kindCount) => ({ ...kindCount, latest: kindCount.latest.map(complete) }));
}

/** Leaves out all that people wrote. */
export function withoutText(kindCounts: KindCount[]): KindCount[] {
  const censor = ({ text: _text, ...preview }: Preview): Preview => ({ ...preview, summary: preview.headline });
  return kindCounts.map((kindCount) => ({ ...kindCount, latest: kindCount.latest.map(censor) }));
}

/** Keeps the counts, and drops every preview but that of the newest change. */
export function withOnePreview(kindCounts: KindCount[]): KindCount[] {
  const [first] = latestOf(kindCounts);
  return kindCounts.map((kindCount) => ({
    ...kindCount,
    latest: kindCount.latest.filter(({ id }) => id === first?.id),
  }));
}
