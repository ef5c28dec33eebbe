// back-ends.jsonl has a callback that one receiver of the relay has refused, a webhook on a wildcard that has two
// secrets and waits for a retry, an Expo ticket whose receipt is unread, and an unreadable callback that was relayed.
// Never change it.
import { expect, test } from 'vitest';
import { BackEndInstallation, RECEIVERS } from '../simulation/back-ends/installation.ts';
import { linesOf, restore } from '../support/formats.ts';

const [{ about }] = linesOf('back-ends.jsonl');

test('the relay and the webhook are tried again, and the receipt is read', async () => {
  const cloud = new BackEndInstallation();
  cloud.secrets.set('hook', about.earlierSecret);
  const serve = cloud.serve.bind(cloud);
  const dead = { 'ticket-0': { status: 'error', details: { error: 'DeviceNotRegistered' } } };
  cloud.serve = (origin, request) =>
    request.path.endsWith('/getReceipts')
      ? { status: 200, body: JSON.stringify({ data: dead }) }
      : serve(origin, request);
  const { get, resume } = restore('back-ends.jsonl', cloud);
  await resume();

  expect(cloud.relayed).toMatchObject([{ origin: RECEIVERS[0], body: about.body }]);
  expect(cloud.sends).toMatchObject([{ token: 'hook', changes: [{ text: 'First' }] }]);
  expect((await get(`/batches/${about.batchId}/deliveries`)).data).toMatchObject([
    { deviceId: 'app', status: 'gone' },
    { deviceId: 'hook', status: 'sent' },
  ]);
  const { data: tries } = await get(`/callbacks/${about.callbackId}/relays`);
  expect(tries.map(({ status }) => status).sort()).toEqual(['retry', 'retry', 'retry', 'sent', 'sent']);
  expect((await get('/unreadable')).data).toMatchObject([{ callbackId: '5d0c1b7e92a4f6083c71' }]);
});
