import { type Area, areaOf } from '../../callbacks/areas.ts';
import { isQuiet, type Kind } from '../../callbacks/change.ts';

/**
 * How many changes a topic has had up to some point, without the quiet kinds. There is a number for each area, so that
 * a person who may hear of only some areas has an exact count too.
 */
export type Totals = readonly number[];

/** The area of each number, in their stored order. The last is for the changes that are in no area. */
const SLOTS: (Area | undefined)[] = ['comments', 'messages', 'leads', undefined];

export const NONE: Totals = SLOTS.map(() => 0);

/** The totals of so many changes of one field and kind. */
export function totalsOf({ field, kind, count = 1 }: { field: string; kind: Kind; count?: number }): Totals {
  const area = areaOf(field);
  return SLOTS.map((slot) => (slot === area && !isQuiet(kind) ? count : 0));
}

const combine =
  (operation: (a: number, b: number) => number) =>
  (a: Totals, b: Totals): Totals =>
    a.map((value, at) => operation(value, b[at] ?? 0));

export const plus = combine((a, b) => a + b);
export const minus = combine((a, b) => a - b);
/** The later of two points. */
export const later = combine(Math.max);

/** How many changes come after the point `from` and up to the point `to`. With `areas`, only those in them count. */
export function countBetween(from: Totals, to: Totals, areas?: Area[]): number {
  const counts = minus(to, from).filter((_count, at) => !areas || areas.includes(SLOTS[at] as Area));
  return counts.reduce((sum, count) => sum + Math.max(count, 0), 0);
}
