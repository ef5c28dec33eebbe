import type { Reply } from '../../common/schemas.ts';
import * as api from '../api.ts';
import { PACES } from '../paces.ts';
import type { ListSource } from '../source.ts';
import { Heading } from '../widgets/layout.tsx';
import { DeviceLink } from '../widgets/links.tsx';
import { Paged } from '../widgets/live.tsx';
import { Table } from '../widgets/table.tsx';
import { Time } from '../widgets/values.tsx';
import { DeviceStatus } from './device-status.tsx';
import { PairButton } from './pair-button.tsx';

export function DevicesPage() {
  return (
    <>
      <Heading title="Devices">
        <PairButton />
      </Heading>
      <DeviceList list={api.devices.list} empty="There are no devices. Pair a phone or a browser to add one." />
    </>
  );
}

export function DeviceList({ list, empty }: { list: ListSource<Reply<'device'>>; empty: string }) {
  return (
    <Paged list={list} {...PACES.devices}>
      {(devices) => (
        <Table
          items={devices}
          keyOf={({ id }) => id}
          columns={[
            { heading: 'Device', cell: ({ id }) => <DeviceLink id={id} /> },
            { heading: 'Channel', width: 'medium', cell: ({ channel }) => channel },
            { heading: 'Status', cell: (device) => <DeviceStatus device={device} /> },
            { heading: 'Registered', width: 'medium', cell: ({ registeredAt }) => <Time at={registeredAt} /> },
          ]}
          empty={empty}
        />
      )}
    </Paged>
  );
}
