import { type Area, areaOf } from '../callbacks/areas.ts';
import { isQuiet, type Kind } from '../callbacks/change.ts';

/** Which changes a subscription wants. Left out, `kinds` means all but the quiet ones and `fields` means all. */
export interface Filter {
  kinds?: (Kind | '*')[];
  fields?: string[];
}

/** A filter whose owner's tasks on the Page limit it to some areas. */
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

/** The field of the push that welcomes a paired device, which no filter holds back. */
export const WELCOME_FIELD = 'pairing';

/** Of what was chosen for a device earlier, the part that its subscription still covers. It is the same list if that is all. */
export function stillMatching<T extends { kind: Kind; field: string }>(
  filter: LimitedFilter | undefined,
  chosen: T[],
): T[] {
  const wanted = filter ? chosen.filter((one) => one.field === WELCOME_FIELD || matches(filter, one)) : [];
  return wanted.length === chosen.length ? chosen : wanted;
}
