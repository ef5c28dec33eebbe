import { useState } from 'preact/hooks';
import type { Reply } from '../../common/schemas.ts';
import * as api from '../api.ts';
import { PACES } from '../paces.ts';
import { Heading } from '../widgets/layout.tsx';
import { TopicLink } from '../widgets/links.tsx';
import { Live, Paged } from '../widgets/live.tsx';
import { Table } from '../widgets/table.tsx';
import { Time } from '../widgets/values.tsx';
import { ActivityChart } from './activity-chart.tsx';

export function TopicsPage() {
  const [hours, setHours] = useState('24');
  return (
    <>
      <Heading title="Topics">
        <select aria-label="Period" value={hours} onChange={({ currentTarget }) => setHours(currentTarget.value)}>
          <option value="1">Last hour</option>
          <option value="24">Last day</option>
          <option value="168">Last week</option>
        </select>
      </Heading>
      <Live source={api.topics.activity(hours)} {...PACES.topics}>
        {(activity) => <Activity {...activity} />}
      </Live>
      <h2>Names</h2>
      <Paged list={api.topics.named}>{(topics) => <Names topics={topics} />}</Paged>
    </>
  );
}

function Activity({ topics, since, until }: Reply<'activity'>) {
  return (
    <>
      <Table
        items={topics}
        keyOf={({ topic }) => topic}
        columns={[
          { heading: 'Topic', cell: ({ topic, name }) => <TopicLink topic={topic} name={name} /> },
          {
            heading: 'Activity',
            width: 'long',
            cell: ({ buckets }) => <ActivityChart buckets={buckets} since={since} until={until} />,
          },
          { heading: 'Changes', width: 'short', cell: ({ changes }) => changes.toLocaleString() },
          { heading: 'Batches', width: 'short', cell: ({ batches }) => batches.toLocaleString() },
          { heading: 'Latest', width: 'medium', cell: ({ lastAt }) => <Time at={lastAt} /> },
        ]}
        empty='Nothing has arrived in this time. Send a test event, or run "graphpush doctor" to check the way from Meta.'
      />
      <small>
        Since <Time at={since} />
      </small>
    </>
  );
}

function Names({ topics }: { topics: Reply<'topic'>[] }) {
  return (
    <Table
      items={topics}
      keyOf={({ topic }) => topic}
      columns={[
        { heading: 'Topic', cell: ({ topic, name }) => <TopicLink topic={topic} name={name} /> },
        { heading: 'Named by', width: 'medium', cell: ({ namedBy }) => (namedBy === 'user' ? 'you' : 'Meta') },
      ]}
      empty="No topic has a stored name. Open one to name it."
    />
  );
}
