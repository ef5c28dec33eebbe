import { type Area, areaOf } from '../callbacks/areas.ts';
import { isQuiet, type Kind, QUIET_KINDS } from '../callbacks/change.ts';

/**
 * Which changes a subscription is pushed. Without `kinds` that is every kind but the quiet ones, and without `fields`
 * it is every field.
 */
export interface Filter {
  kinds?: (Kind | '*')[];
  fields?: string[];
}

/** A filter that is also limited to some areas, because its owner has only some of the tasks on the Page. */
export interface LimitedFilter extends Filter {
  areas?: Area[];
}

export function matches(
  { kinds, fields, areas }: LimitedFilter,
  { kind, field }: { kind: Kind; field: string },
): boolean {
  if (areas && !areas.includes(areaOf(field) as Area)) return false;
  const wanted = kinds ? kinds.includes('*') || kinds.includes(kind) : !isQuiet(kind);
  return wanted && (!fields || fields.includes('*') || fields.includes(field));
}

/** The field of a direct push: the first after pairing, or a test. It passes every filter. */
export const DIRECT_FIELD = 'pairing';

/**
 * Narrows what was chosen for a device earlier to what any of its subscriptions still covers. If that is everything,
 * the very same array is returned, so that devices can still share one rendered push.
 */
export function stillMatching<T extends { kind: Kind; field: string }>(filters: LimitedFilter[], chosen: T[]): T[] {
  const wanted = chosen.filter((one) => filters.some((filter) => one.field === DIRECT_FIELD || matches(filter, one)));
  return wanted.length === chosen.length ? chosen : wanted;
}

/**
 * Narrows what a device's subscription covers to the kinds that its subject has chosen, if it has. The quiet kinds are
 * not among a subject's choices, and come if the subscription asks for them.
 */
export function ofChosenKinds<T extends { kind: Kind; field: string }>(
  { inherited }: { inherited?: { kinds?: Kind[] } },
  covered: T[],
): T[] {
  return inherited?.kinds ? stillMatching([{ kinds: [...inherited.kinds, ...QUIET_KINDS] }], covered) : covered;
}
