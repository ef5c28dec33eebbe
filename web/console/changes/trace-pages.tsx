// A trace leads from the callback, through the change and its batch, to each device.
import * as api from '../api.ts';
import { Heading } from '../widgets/layout.tsx';
import { Live } from '../widgets/live.tsx';
import { BatchSteps } from './batch-steps.tsx';
import { ChangeList } from './change-list.tsx';
import { ChangeSteps } from './change-steps.tsx';
import { RelayAttempts } from './relay-attempts.tsx';

export function ChangeTracePage({ id }: { id: string }) {
  return (
    <>
      <Heading title="Trace" />
      <Live source={api.changes.one(id)}>
        {(change) => (
          <>
            <ChangeSteps change={change} />
            <BatchSteps id={change.batchId} />
          </>
        )}
      </Live>
    </>
  );
}

export function BatchTracePage({ id }: { id: string }) {
  return (
    <>
      <Heading title="Trace" />
      <BatchSteps id={id} />
    </>
  );
}

export function CallbackTracePage({ id }: { id: string }) {
  return (
    <>
      <Heading title="Callback" />
      <p class="soft">
        These are the changes that <code>{id}</code> brought, without those that were repeats.
      </p>
      <ChangeList list={api.changes.ofCallback(id)} showsTopic />
      <RelayAttempts callbackId={id} />
    </>
  );
}
