import type { Reply } from '../../common/schemas.ts';
import type { Column } from '../widgets/table.tsx';

type Filter = Omit<Reply<'subscription'>, 'topic'>;

function kindsOf({ kinds, areas }: Filter): string {
  const chosen = kinds?.join(', ') ?? 'all but the quiet ones';
  return areas ? `${chosen}; its user's tasks cover only ${areas.join(' and ')}` : chosen;
}

/** The columns that say which changes a subscription wants. */
export const FILTER_COLUMNS: Column<Filter>[] = [
  { heading: 'Kinds', cell: kindsOf },
  { heading: 'Fields', cell: ({ fields }) => fields?.join(', ') ?? 'all' },
];
