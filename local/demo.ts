import { once } from 'node:events';
import { sample } from '../shared/graph/samples.ts';
import type { ChannelName } from '../shared/push/channel.ts';
import { printable } from '../shared/text.ts';
import { ApiClient } from './api-client.ts';
import { postCallback } from './post-callback.ts';
import type { Local } from './runtime.ts';
import type { ReceivedPush } from './simulated/device.ts';

const DEVICES: Record<ChannelName, [id: string, name: string]> = {
  webpush: ['demo-browser', 'Browser (Web Push, decrypted)'],
  fcm: ['demo-android', 'Android (FCM)'],
  apns: ['demo-iphone', 'iPhone (APNs)'],
};

/**
 * Enrols a simulated device per channel, and sends a burst of sample callbacks down the real path. Resolves to the sample
 * topic once they have all had their push.
 */
export async function runDemo({ url, secrets, pushServices }: Local, print: (line: string) => void): Promise<string> {
  const api = new ApiClient(url, secrets.api.apiKey ?? '');
  const comments = [1, 2, 3].map(() => sample('page.comment', { count: 4, text: 'Lovely glaze' }));
  const messages = sample('page.message', { count: 3 });
  const { topic } = messages;

  const pushes: Promise<unknown>[] = [];
  for (const channel of pushServices.channels) {
    const [device, [id]] = [pushServices.addDevice(channel), DEVICES[channel]];
    await api.call('PUT', `/devices/${id}`, device.registration);
    await api.call('PUT', `/devices/${id}/subscriptions/${topic}`, {});
    pushes.push(once(device, 'push'));
  }

  print(`No Meta app secret is set, so here is a demonstration. Simulated devices are subscribed to ${topic}.`);
  print('Sending 12 comments and 3 messages, each twice, as Meta might. The push comes when the window ends.\n');
  await Promise.all(
    [...comments, messages, messages, ...comments].map(async ({ body }) => {
      const response = await postCallback(`${url}/webhook`, body, secrets.meta.appSecrets?.[0] ?? '');
      if (!response.ok) throw new Error(`A sample callback was answered with ${response.status}`);
    }),
  );
  await Promise.all(pushes);
  return topic;
}

/** A simulated device's notification, for a terminal. */
export function describePush(channel: ChannelName, { title, body, count, batchId }: ReceivedPush): string {
  const lines = [title, body].map((text) => `  │ ${printable(text)}`);
  return [`  ┌ ${DEVICES[channel][1]}`, ...lines, `  └ count ${count}, batch ${batchId}`].join('\n');
}
