import * as api from '../api.ts';
import { Card } from '../widgets/layout.tsx';
import { Paged } from '../widgets/live.tsx';
import { Table } from '../widgets/table.tsx';
import { Badge, TheirText, Time } from '../widgets/values.tsx';

/** The relay's attempts to pass a callback on. Nothing is shown if there are none. */
export function RelayAttempts({ callbackId }: { callbackId: string }) {
  return (
    <Paged list={api.changes.relays(callbackId)}>
      {(attempts) =>
        attempts.length > 0 && (
          <Card title="Relay">
            <Table
              items={attempts}
              keyOf={({ at, url }) => `${at} ${url}`}
              columns={[
                { heading: 'Tried', width: 'medium', cell: ({ at }) => <Time at={at} /> },
                { heading: 'Receiver', cell: ({ url }) => <TheirText text={url} /> },
                { heading: 'Outcome', width: 'medium', cell: ({ status }) => <Badge word={status} /> },
                { heading: 'Answer', cell: ({ detail }) => detail },
              ]}
            />
          </Card>
        )
      }
    </Paged>
  );
}
