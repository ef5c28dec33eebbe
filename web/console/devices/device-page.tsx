import { Action } from '../../common/action.tsx';
import { goAfter } from '../../common/address.ts';
import { path } from '../../common/request.ts';
import type { Reply } from '../../common/schemas.ts';
import * as api from '../api.ts';
import { Card, Fact, Heading } from '../widgets/layout.tsx';
import { SubjectLink } from '../widgets/links.tsx';
import { Live } from '../widgets/live.tsx';
import { TheirText, Time } from '../widgets/values.tsx';
import { DeviceStatus } from './device-status.tsx';
import { PreferencesForm } from './preferences-form.tsx';
import { SubscribeForm } from './subscribe-form.tsx';
import { SubscriptionList } from './subscription-list.tsx';

export function DevicePage({ id }: { id: string }) {
  async function sendTestPush(): Promise<string> {
    const { batchId } = await api.devices.sendTestPush(id);
    return path`/batches/${batchId}`;
  }

  async function remove(): Promise<string | undefined> {
    if (!confirm(`Delete ${id} and its subscriptions?`)) return undefined;
    await api.devices.delete(id);
    return '/devices';
  }

  return (
    <Live source={api.devices.one(id)}>
      {(device) => (
        <>
          <Heading title={id}>
            <Action text="Send a test push" run={() => goAfter(sendTestPush)} />
            <Action text="Delete" run={() => goAfter(remove)} />
          </Heading>
          <Registration device={device} />
          {device.channel !== 'webhook' && (
            <Card title="Preferences">
              <PreferencesForm device={device} />
            </Card>
          )}
          <h2>Subscriptions</h2>
          <SubscriptionList deviceId={id} />
          <Card title="Add a subscription">
            <SubscribeForm deviceId={id} />
          </Card>
        </>
      )}
    </Live>
  );
}

function Registration({ device }: { device: Reply<'device'> }) {
  const { channel, url, registeredAt, owner, subject } = device;
  return (
    <Card title="Registration">
      <dl>
        <Fact name="Channel">{channel}</Fact>
        <Fact name="URL">{url && <TheirText text={url} />}</Fact>
        <Fact name="Status">
          <DeviceStatus device={device} />
        </Fact>
        <Fact name="Registered">
          <Time at={registeredAt} />
        </Fact>
        <Fact name="Owner">{!subject && owner && <TheirText text={owner} />}</Fact>
        <Fact name="Subject">{subject && <SubjectLink id={subject} />}</Fact>
      </dl>
    </Card>
  );
}
