import { isClean } from '../../../shared/input/reading.ts';
import { readSubscribable, readTopic } from '../../../shared/input/topic.ts';
import { Action } from '../../common/action.tsx';
import type { Reply } from '../../common/schemas.ts';
import { TopicId } from '../../common/topic-id.tsx';
import * as api from '../api.ts';
import { TopicLink } from '../widgets/links.tsx';
import { Paged } from '../widgets/live.tsx';
import { Table } from '../widgets/table.tsx';
import { FILTER_COLUMNS } from './filter-columns.ts';

/**
 * Sends the topic exactly as the list spelled it, so that a mistyped one can be removed too. If the mistyped
 * subscription is gone already, the API would end the one for the topic's clean form instead, so the list is read
 * first.
 */
async function unsubscribe(deviceId: string, topic: string): Promise<void> {
  const isThere =
    isClean(topic, readSubscribable) ||
    (await api.devices.subscriptions(deviceId).all.load()).some((one) => one.topic === topic);
  if (isThere) await api.devices.unsubscribe(deviceId, topic);
}

export function SubscriptionList({ deviceId }: { deviceId: string }) {
  return (
    <Paged list={api.devices.subscriptions(deviceId)}>
      {(subscriptions) => (
        <Table<Reply<'subscription'>>
          items={subscriptions}
          keyOf={({ topic }) => topic}
          columns={[
            { heading: 'Topic', cell: ({ topic }) => <SubscribedTopic topic={topic} /> },
            ...FILTER_COLUMNS,
            {
              heading: 'Action',
              width: 'medium',
              cell: ({ topic }) => <Action text="Unsubscribe" run={() => unsubscribe(deviceId, topic)} />,
            },
          ]}
          empty="It has no subscriptions, so it gets nothing. Add one below."
        />
      )}
    </Paged>
  );
}

function SubscribedTopic({ topic }: { topic: string }) {
  if (isClean(topic, readTopic)) return <TopicLink topic={topic} />;
  // A wildcard has no page of its own.
  if (isClean(topic, readSubscribable)) return <TopicId topic={topic} />;
  return (
    <>
      <TopicId topic={topic} /> <span class="badge failed">never matches</span>
    </>
  );
}
