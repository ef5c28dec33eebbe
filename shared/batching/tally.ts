import type { Kind } from '../graph/change.ts';
import type { IdentifiedChange } from '../graph/identify.ts';
import { type Fetched, type Want, wantOf, wordsOf } from '../graph/wants.ts';
import { cutText } from '../text.ts';

/** As much of a change as a notification can show. */
export interface Preview {
  id: string;
  time: number;
  from?: string;
  text?: string;
  /** What has to be fetched for it. */
  want?: Want;
}

/** How many changes of one field and kind a batch holds, and the latest few, newest first. */
export interface Tally {
  field: string;
  kind: Kind;
  count: number;
  latest: Preview[];
}

export const LATEST_KEPT = 3;
const MAX_NAME_LENGTH = 80;
const MAX_TEXT_LENGTH = 500;

export function tally(changes: IdentifiedChange[]): Tally[] {
  const singles = changes.map((change) => {
    const { id, time, from, text, field, kind } = change;
    return { field, kind, count: 1, latest: [{ id, time, from, text, want: wantOf(change) }] };
  });
  return mergeTallies(singles).map((merged) => ({ ...merged, latest: merged.latest.map(shorten) }));
}

export function mergeTallies(tallies: Tally[]): Tally[] {
  const groups = Map.groupBy(tallies, ({ field, kind }) => `${kind} ${field}`);
  return [...groups.values()].map((group) => ({
    ...(group[0] as Tally),
    count: total(group),
    latest: newestFirst(group.flatMap(({ latest }) => latest)).slice(0, LATEST_KEPT),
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

export function newestFirst<T extends Preview>(previews: T[]): T[] {
  return previews.toSorted((a, b) => b.time - a.time || (a.id < b.id ? -1 : 1));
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
export function withFetched(tallies: Tally[], fetched: Fetched): Tally[] {
  const complete = ({ want, ...preview }: Preview): Preview =>
    want ? shorten({ ...preview, ...wordsOf(want, fetched[want]) }) : preview;
  return tallies.map((tally) => ({ ...tally, latest: tally.latest.map(complete) }));
}

export function withoutText(tallies: Tally[]): Tally[] {
  return tallies.map((tally) => ({ ...tally, latest: tally.latest.map(({ text: _text, ...preview }) => preview) }));
}

/** The same counts, with only the very latest change. */
export function withOnePreview(tallies: Tally[]): Tally[] {
  const [newest] = newestFirst(tallies.flatMap(({ latest }) => latest));
  return tallies.map((tally) => ({ ...tally, latest: tally.latest.filter((preview) => preview === newest) }));
}
