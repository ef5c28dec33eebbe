import { once } from 'node:events';
import { printable } from '../shared/text.ts';
import { ApiClient } from './api-client.ts';
import type { Local } from './runtime.ts';
import { postCallback, sample } from './simulated/callbacks.ts';
import type { ReceivedPush } from './simulated/device.ts';

/**
 * Enrols a simulated browser and sends it a burst of sample callbacks down the real path. Resolves to the sample topic
 * once that has had its push. The browser goes on printing what it gets.
 */
export async function runDemo(
  { url, secrets, runtime, pushServices }: Local,
  print: (line: string) => void,
): Promise<string> {
  const api = new ApiClient(url, secrets.api.apiKey ?? '');
  const comments = [1, 2, 3].map(() => sample('page.comment', { count: 4, text: 'Lovely glaze' }));
  const messages = sample('page.message', { count: 3 });
  const { topic } = messages;

  const browser = pushServices.addDevice();
  browser.on('push', (push) => print(describePush('Browser (Web Push, decrypted)', push)));
  await api.call('PUT', '/devices/demo-browser', browser.registration);
  await api.call('PUT', `/devices/demo-browser/subscriptions/${topic}`, {});

  print(`No Meta app secret is set, so here is a demonstration. A simulated browser is subscribed to ${topic}.`);
  print(
    `Sending 12 comments and 3 messages, each twice, as Meta might. The window is ${runtime.settings.windowSeconds} s.\n`,
  );
  const pushed = once(browser, 'push');
  await Promise.all(
    [...comments, messages, messages, ...comments].map(async ({ body }) => {
      const response = await postCallback(`${url}/webhook`, body, secrets.meta.appSecrets?.[0] ?? '');
      if (!response.ok) throw new Error(`A sample callback was answered with ${response.status}`);
    }),
  );
  await pushed;
  return topic;
}

function describePush(device: string, { title, body, count, batchId }: ReceivedPush): string {
  const lines = [title, body].map((text) => `  │ ${printable(text)}`);
  return [`\n  ┌ ${device}`, ...lines, `  └ count ${count}, batch ${batchId}\n`].join('\n');
}
