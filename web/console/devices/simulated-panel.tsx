import { path } from '../../common/request.ts';
import * as api from '../api.ts';
import { Empty } from '../widgets/layout.tsx';
import { Live } from '../widgets/live.tsx';
import { Notification } from '../widgets/notification.tsx';
import { Time } from '../widgets/values.tsx';

export const DEVICE_NAMES = { webpush: 'Browser', fcm: 'Android', apns: 'iPhone', expo: 'Expo app' };
const SHOWN = 5;

/** What the simulated devices show. Only the local runtime has those. */
export function SimulatedPanel() {
  return (
    <aside class="stack" aria-label="Simulated devices">
      <h2>Simulated devices</h2>
      <Live source={api.simulated.pushes} everyMs={1000}>
        {({ data }) => <Pushes pushes={data.slice(0, SHOWN)} />}
      </Live>
    </aside>
  );
}

function Pushes({ pushes }: { pushes: api.SimulatedPush[] }) {
  if (pushes.length === 0) return <Empty>No push yet. Send a test event, and add a simulated device there.</Empty>;
  return (
    <>
      {pushes.map((push) => (
        <Notification push={push}>
          {DEVICE_NAMES[push.channel]} · <Time at={push.receivedAt} /> ·{' '}
          <a href={path`#/batches/${push.batchId}`}>batch</a>
        </Notification>
      ))}
    </>
  );
}
