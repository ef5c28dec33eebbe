import { on } from 'node:events';
import { withoutIsolates } from '../shared/bidi.ts';
import type { PushChannelName } from '../shared/push/channel.ts';
import { sample } from '../shared/samples/samples.ts';
import { printable } from '../shared/text.ts';
import { ApiClient } from './api-client.ts';
import { postCallback } from './post-callback.ts';
import type { Local } from './runtime.ts';
import type { ReceivedPush, SimulatedDevice } from './simulated/device.ts';

const SUBJECT = 'demo';
const DEVICE_IDS: Partial<Record<PushChannelName, string>> = {
  webpush: 'demo-browser',
  fcm: 'demo-android',
  apns: 'demo-iphone',
};
const DEVICE_NAMES: Record<PushChannelName, string> = {
  webpush: 'Browser (Web Push, decrypted)',
  fcm: 'Android (FCM)',
  apns: 'iPhone (APNs)',
  expo: 'React Native app (Expo)',
};

/**
 * Enrols a simulated browser and two phones, and sends a burst of sample callbacks down the real path. Once every
 * device has had its pushes, it resolves to the sample Page's topic, and a link to the inbox of a subject that has it.
 */
export async function runDemo(
  { url, secrets, pushServices }: Local,
  print: (line: string) => void,
): Promise<{ topic: string; inboxUrl: string }> {
  const api = new ApiClient(url, secrets.api.apiKey ?? '');
  const earlier = Date.now() - 60_000;
  const messages = sample('page.message', { count: 3, time: earlier });
  const { topic } = messages;
  const burst = [
    sample('page.comment', { count: 11, text: 'Lovely glaze', time: earlier }),
    sample('page.own-comment', { text: 'Thank you!', time: earlier }),
    sample('page.reply', { text: 'Does it come in green?' }),
    messages,
  ];
  const lone = [
    sample('whatsapp.order', { text: 'For Friday, please' }),
    sample('instagram.story-reply', { text: 'I want that jug' }),
  ];

  const allTopics = [topic, ...lone.map((one) => one.topic)];
  await api.call('PUT', `/subjects/${SUBJECT}`, { topics: allTopics });
  const pushes: Promise<unknown>[] = [];
  for (const channel of pushServices.channels) {
    const id = DEVICE_IDS[channel];
    if (!id) continue;
    const device = pushServices.addDevice(channel);
    const topics = channel === 'webpush' ? allTopics : [topic];
    await api.call('PUT', `/devices/${id}`, { ...device.registration, preview: true });
    for (const one of topics) await api.call('PUT', `/devices/${id}/subscriptions/${one}`, {});
    pushes.push(pushesOf(device, topics));
  }

  print(`No Meta app secret is set, so here is a demonstration. Simulated devices are subscribed to ${topic}.`);
  print("Sending 12 comments, the Page's own reply and 3 messages, each twice, as Meta might.");
  print('The browser also hears of a WhatsApp order and an Instagram reply. The pushes come when the window ends.\n');
  await Promise.all(
    [...burst, ...lone, ...burst].map(async ({ body }) => {
      const response = await postCallback(`${url}/webhook`, body, secrets.meta.appSecrets?.[0] ?? '');
      if (!response.ok) throw new Error(`A sample callback was answered with ${response.status}`);
    }),
  );
  await Promise.all(pushes);
  const link = await api.call<{ url: string }>('POST', '/pairings', {
    subject: SUBJECT,
    inbox: true,
    ttlSeconds: 3600,
  });
  return { topic, inboxUrl: link.url };
}

/** Resolves once the device has had a push of each of the topics. */
async function pushesOf(device: SimulatedDevice, topics: string[]): Promise<void> {
  const waiting = new Set(topics);
  for await (const [push] of on(device, 'push')) if (waiting.delete(push.topic) && waiting.size === 0) return;
}

/** A simulated device's notification, for a terminal. */
export function describePush(channel: PushChannelName, { title, body, link, count, batchId }: ReceivedPush): string {
  const lines = [title, body, ...(link ? [`A tap opens ${link}`] : [])].map(
    (text) => `  │ ${printable(withoutIsolates(text))}`,
  );
  return [`  ┌ ${DEVICE_NAMES[channel]}`, ...lines, `  └ count ${count}, batch ${batchId}`].join('\n');
}
