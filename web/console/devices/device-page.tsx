import { path } from '../../common/request.ts';
import type { Reply } from '../../common/schemas.ts';
import * as api from '../api.ts';
import { goTo } from '../frame/address.ts';
import { Action } from '../widgets/action.tsx';
import { Card, Fact, Heading } from '../widgets/layout.tsx';
import { Live } from '../widgets/live.tsx';
import { TheirText, Time } from '../widgets/values.tsx';
import { DeviceStatus } from './device-status.tsx';
import { PreferencesForm } from './preferences-form.tsx';
import { SubscribeForm } from './subscribe-form.tsx';
import { SubscriptionList } from './subscription-list.tsx';

export function DevicePage({ id }: { id: string }) {
  async function sendTestPush(): Promise<void> {
    const { batchId } = await api.devices.sendTestPush(id);
    goTo(path`/batches/${batchId}`);
  }

  async function remove(): Promise<void> {
    if (!confirm(`Delete ${id} and its subscriptions?`)) return;
    await api.devices.delete(id);
    goTo('/devices');
  }

  return (
    <>
      <Heading title={id}>
        <Action text="Send a test push" run={sendTestPush} />
        <Action text="Delete" run={remove} />
      </Heading>
      <Live source={api.devices.one(id)}>
        {(device) => (
          <>
            <Registration device={device} />
            <Card title="Preferences">
              <PreferencesForm device={device} />
            </Card>
            <h2>Subscriptions</h2>
            <SubscriptionList deviceId={id} />
            <Card title="Add a subscription">
              <SubscribeForm deviceId={id} />
            </Card>
          </>
        )}
      </Live>
    </>
  );
}

function Registration({ device }: { device: Reply<'device'> }) {
  const { channel, registeredAt, owner } = device;
  return (
    <Card title="Registration">
      <dl>
        <Fact name="Channel">{channel}</Fact>
        <Fact name="Status">
          <DeviceStatus device={device} />
        </Fact>
        <Fact name="Registered">
          <Time at={registeredAt} />
        </Fact>
        <Fact name="Owner">{owner && <TheirText text={owner} />}</Fact>
      </dl>
    </Card>
  );
}
