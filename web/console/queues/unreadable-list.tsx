import { Action } from '../../common/action.tsx';
import { path } from '../../common/request.ts';
import * as api from '../api.ts';
import { Paged } from '../widgets/live.tsx';
import { Table } from '../widgets/table.tsx';
import { TheirText, Time } from '../widgets/values.tsx';

/** Reads a kept callback again. It leaves the list if all of it can be read now. */
export async function replay(id: string): Promise<void> {
  const { unreadable } = await api.unreadable.replay(id);
  if (unreadable > 0) throw new Error('It still cannot be read.');
}

export function UnreadableList() {
  return (
    <Paged list={api.unreadable.list}>
      {(callbacks) => (
        <Table
          items={callbacks}
          keyOf={({ id }) => id}
          columns={[
            { heading: 'Received', width: 'medium', cell: ({ receivedAt }) => <Time at={receivedAt} /> },
            {
              heading: 'Id',
              cell: ({ id }) => (
                <a href={path`#/unreadable/${id}`}>
                  <code>{id}</code>
                </a>
              ),
            },
            { heading: 'Reason', cell: ({ reason }) => <TheirText text={reason} clamped /> },
            { heading: 'Action', width: 'medium', cell: ({ id }) => <Action text="Replay" run={() => replay(id)} /> },
          ]}
          empty="There are none. A signed callback that cannot be read is kept here, to replay after an upgrade."
        />
      )}
    </Paged>
  );
}
