// The queues, and what did not get through them.

import { Action } from '../../common/action.tsx';
import type { Reply } from '../../common/schemas.ts';
import * as api from '../api.ts';
import { PACES } from '../paces.ts';
import { Heading } from '../widgets/layout.tsx';
import { Live } from '../widgets/live.tsx';
import { Table } from '../widgets/table.tsx';
import { TheirText, Time } from '../widgets/values.tsx';
import { UnreadableList } from './unreadable-list.tsx';

export function QueuesPage() {
  return (
    <>
      <Heading title="Queues" />
      <Live source={api.queues.status} {...PACES.queues}>
        {({ queues }) => <Queues queues={queues} />}
      </Live>
      <h2>Dead letters</h2>
      <Live source={api.queues.deadLetters}>{({ data }) => <DeadLetters letters={data} />}</Live>
      <h2>Unreadable callbacks</h2>
      <UnreadableList />
    </>
  );
}

function Queues({ queues }: Pick<Reply<'status'>, 'queues'>) {
  return (
    <Table
      items={queues}
      keyOf={({ name }) => name}
      columns={[
        { heading: 'Queue', cell: ({ name }) => name },
        { heading: 'Waiting', cell: ({ waiting }) => waiting.toLocaleString() },
        { heading: 'Running', cell: ({ running }) => running.toLocaleString() },
        { heading: 'Dead letters', cell: ({ deadLetters }) => deadLetters.toLocaleString() },
        {
          heading: 'Action',
          width: 'medium',
          cell: ({ name, deadLetters }) =>
            deadLetters > 0 && <Action text="Redrive" run={() => api.queues.redrive(name)} />,
        },
      ]}
    />
  );
}

function DeadLetters({ letters }: { letters: Reply<'deadLetter'>[] }) {
  return (
    <Table
      items={letters}
      keyOf={({ id }) => id}
      columns={[
        { heading: 'Sent', width: 'medium', cell: ({ sentAt }) => <Time at={sentAt} /> },
        { heading: 'Queue', width: 'medium', cell: ({ queue }) => queue },
        { heading: 'Reason', cell: ({ reason }) => <TheirText text={reason} /> },
      ]}
      empty="There are none. A message that keeps failing is listed here: mend the cause, then redrive its queue."
    />
  );
}
