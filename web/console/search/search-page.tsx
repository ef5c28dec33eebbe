import { path } from '../../common/request.ts';
import type { Reply } from '../../common/schemas.ts';
import { TopicId } from '../../common/topic-id.tsx';
import * as api from '../api.ts';
import { Heading } from '../widgets/layout.tsx';
import { Paged } from '../widgets/live.tsx';
import { Table } from '../widgets/table.tsx';
import { TheirText } from '../widgets/values.tsx';

type Result = Reply<'searchResult'>;

/** What each type of result is called, and the section that has its page. */
const TYPES: Record<Result['type'], { name: string; section: string }> = {
  topic: { name: 'Topic', section: 'topics' },
  device: { name: 'Device', section: 'devices' },
  change: { name: 'Change', section: 'changes' },
  batch: { name: 'Batch', section: 'batches' },
  callback: { name: 'Callback', section: 'callbacks' },
  unreadable: { name: 'Unreadable callback', section: 'unreadable' },
};

const NOTHING =
  'Nothing was found. Search for a topic or a device, or paste the whole id of a change, batch or callback.';
const NOTHING_YET = 'Nothing was found among these topics and devices. The next page searches older ones.';

export function SearchPage({ query }: { query: string }) {
  return (
    <>
      <Heading
        title="Search"
        shown={
          <>
            Search for “<bdi>{query}</bdi>”
          </>
        }
      />
      <Paged list={api.search(query)}>
        {(results, { hasMore }) => (
          <Table
            items={results}
            keyOf={({ type, id }) => `${type} ${id}`}
            columns={[
              { heading: 'Type', width: 'medium', cell: ({ type }) => TYPES[type].name },
              { heading: 'Id', cell: (result) => <ResultLink {...result} /> },
              { heading: 'About', cell: ({ detail }) => detail && <TheirText text={detail} clamped /> },
            ]}
            empty={hasMore ? NOTHING_YET : NOTHING}
          />
        )}
      </Paged>
    </>
  );
}

function ResultLink({ type, id }: Result) {
  return <a href={path`#/${TYPES[type].section}/${id}`}>{type === 'topic' ? <TopicId topic={id} /> : id}</a>;
}
