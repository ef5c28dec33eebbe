import { cleanOf } from '../../../shared/input/reading.ts';
import { readTopic } from '../../../shared/input/topic.ts';
import type { Reply } from '../../common/schemas.ts';
import * as api from '../api.ts';
import { Action } from '../widgets/action.tsx';
import { TopicId, TopicLink } from '../widgets/links.tsx';
import { Paged } from '../widgets/live.tsx';
import { Table } from '../widgets/table.tsx';
import { FILTER_COLUMNS } from './filter-columns.ts';

export function SubscriptionList({ deviceId }: { deviceId: string }) {
  return (
    <Paged list={api.devices.subscriptions(deviceId)}>
      {(subscriptions) => (
        <Table<Reply<'subscription'>>
          items={subscriptions}
          keyOf={({ topic }) => topic}
          columns={[
            { heading: 'Topic', width: 'long', cell: ({ topic }) => <SubscribedTopic topic={topic} /> },
            ...FILTER_COLUMNS,
            {
              heading: 'Action',
              width: 'medium',
              // The topic goes back exactly as the list spelled it, so that a mistyped one can be removed too.
              cell: ({ topic }) => <Action text="Unsubscribe" run={() => api.devices.unsubscribe(deviceId, topic)} />,
            },
          ]}
          empty="It has no subscriptions, so it gets nothing. Add one below."
        />
      )}
    </Paged>
  );
}

function SubscribedTopic({ topic }: { topic: string }) {
  if (cleanOf(readTopic(topic)) === topic) return <TopicLink topic={topic} />;
  return (
    <>
      <TopicId topic={topic} /> <span class="badge failed">never matches</span>
    </>
  );
}
