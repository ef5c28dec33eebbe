import { path } from '../../common/request.ts';
import type { Reply } from '../../common/schemas.ts';
import * as api from '../api.ts';
import { PACES } from '../paces.ts';
import { Card, Fact } from '../widgets/layout.tsx';
import { DeviceLink, TopicLink } from '../widgets/links.tsx';
import { Live, Paged } from '../widgets/live.tsx';
import { Table } from '../widgets/table.tsx';
import { Badge, Time } from '../widgets/values.tsx';
import { SentPushes } from './sent-pushes.tsx';

const isDone = ({ status }: Reply<'batch'>): boolean => status === 'done';

/** The last steps of a trace: the batch, and what became of each push. A batch that is done is not read again. */
export function BatchSteps({ id }: { id: string }) {
  return (
    <Live source={api.batches.one(id)} {...PACES.batch} until={isDone}>
      {(batch) => (
        <>
          <BatchCard {...batch} />
          <Paged list={api.batches.deliveries(id)} {...(!isDone(batch) && PACES.batch)}>
            {(deliveries, { cursor }) => {
              const sent = deliveries.filter(({ status }) => status === 'sent').length;
              // A new `key` mounts SentPushes anew. So the pushes are loaded again when another device has got one, and
              // not each time that the deliveries are.
              return (
                <>
                  {sent > 0 && <SentPushes key={sent} batchId={id} cursor={cursor} />}
                  <Deliveries deliveries={deliveries} batch={batch} />
                </>
              );
            }}
          </Paged>
        </>
      )}
    </Live>
  );
}

function BatchCard({ id, topic, status, count, openedAt, closesAt, closedAt, deliveries, filtered }: Reply<'batch'>) {
  const outcomes = Object.entries({ ...deliveries, filtered })
    .filter(([, devices]) => devices > 0)
    .map(([outcome, devices]) => `${devices.toLocaleString()} ${outcome}`);
  return (
    <Card title="Batch">
      <dl>
        <Fact name="Id">
          <code>{id}</code>
        </Fact>
        <Fact name="Topic">
          <TopicLink topic={topic} />
        </Fact>
        <Fact name="Status">
          <Badge word={status} />
        </Fact>
        <Fact name="Changes">
          {count > 0 ? count.toLocaleString() : 'None of its own: it is a summary, a first push or a test'}
        </Fact>
        <Fact name="Opened">
          <Time at={openedAt} />
        </Fact>
        <Fact name={closedAt ? 'Closed' : 'Closes'}>
          <Time at={closedAt ?? closesAt} />
        </Fact>
        <Fact name="Devices">{outcomes.join(', ')}</Fact>
      </dl>
    </Card>
  );
}

function Deliveries({ deliveries, batch }: { deliveries: Reply<'delivery'>[]; batch: Reply<'batch'> }) {
  return (
    <Table
      items={deliveries}
      keyOf={({ deviceId }) => deviceId}
      columns={[
        { heading: 'Device', width: 'long', cell: ({ deviceId }) => <DeviceLink id={deviceId} /> },
        { heading: 'Outcome', width: 'medium', cell: ({ status }) => <Badge word={status} /> },
        { heading: 'Via', width: 'short', cell: ({ via }) => via },
        { heading: 'Reason', cell: (delivery) => <Reason {...delivery} /> },
      ]}
      empty={
        isDone(batch)
          ? 'No device was subscribed to this topic. Its page has a button to pair one.'
          : "Once the batch has closed, each subscriber's outcome is listed here."
      }
    />
  );
}

function Reason({ via, reason, note, retryAt = 0, summaryId }: Reply<'delivery'>) {
  return (
    <>
      {reason ?? note}
      {retryAt > 0 && (
        <p>
          {via ? 'Unless the app acknowledges it, it is pushed' : 'Next try'}: <Time at={retryAt} />
        </p>
      )}
      {summaryId && (
        <p>
          It is counted in <a href={path`#/batches/${summaryId}`}>a summary</a>, which is made when it is due.
        </p>
      )}
    </>
  );
}
