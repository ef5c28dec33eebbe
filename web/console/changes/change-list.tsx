import { path } from '../../common/request.ts';
import type { Reply } from '../../common/schemas.ts';
import type { Pace } from '../../common/use-live.ts';
import type { ListSource } from '../source.ts';
import { TopicLink } from '../widgets/links.tsx';
import { Paged } from '../widgets/live.tsx';
import { type Column, Table } from '../widgets/table.tsx';
import { Badge, TheirText, Time } from '../widgets/values.tsx';

type Change = Reply<'change'>;

const COLUMNS: Column<Change>[] = [
  { heading: 'Received', width: 'medium', cell: ({ receivedAt }) => <Time at={receivedAt} /> },
  { heading: 'Topic', width: 'long', cell: ({ topic, topicName }) => <TopicLink topic={topic} name={topicName} /> },
  { heading: 'Kind', width: 'medium', cell: ({ kind }) => <Badge word={kind} /> },
  { heading: 'Change', cell: ({ summary }) => <TheirText text={summary} clamped /> },
  {
    heading: 'Action',
    width: 'short',
    cell: ({ id }) => (
      <a class="button" href={path`#/changes/${id}`}>
        Trace
      </a>
    ),
  },
];

interface ChangeListProps extends Pace {
  list: ListSource<Change>;
  showsTopic?: boolean;
}

export function ChangeList({ list, showsTopic, ...pace }: ChangeListProps) {
  return (
    <Paged list={list} {...pace}>
      {(changes) => (
        <Table
          items={changes}
          keyOf={({ id }) => id}
          columns={COLUMNS.filter(({ heading }) => showsTopic || heading !== 'Topic')}
          empty="No change has arrived yet. Send a test event, and it appears here within a second or two."
        />
      )}
    </Paged>
  );
}
