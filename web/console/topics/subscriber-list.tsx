import type { Reply } from '../../common/schemas.ts';
import * as api from '../api.ts';
import { FILTER_COLUMNS } from '../devices/filter-columns.ts';
import { DeviceLink } from '../widgets/links.tsx';
import { Paged } from '../widgets/live.tsx';
import { Table } from '../widgets/table.tsx';

export function SubscriberList({ topic }: { topic: string }) {
  return (
    <Paged list={api.topics.subscribers(topic)}>
      {(subscribers) => (
        <Table<Reply<'subscriber'>>
          items={subscribers}
          keyOf={({ deviceId }) => deviceId}
          columns={[{ heading: 'Device', cell: ({ deviceId }) => <DeviceLink id={deviceId} /> }, ...FILTER_COLUMNS]}
          empty="No device is subscribed, so nobody hears of this topic. Pair a device to change that."
        />
      )}
    </Paged>
  );
}
