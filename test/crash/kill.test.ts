import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { ApiClient } from '../../local/api-client.ts';
import { postCallback } from '../../local/post-callback.ts';
import { total } from '../../shared/batching/kind-counts.ts';
import { sample } from '../../shared/samples/samples.ts';
import { read } from '../support/changes.ts';
import { scratchFolder } from '../support/pipeline.ts';
import { launch, ROOT } from '../support/process.ts';

const KILLS = 20;
const PAGES = ['1', '2', '3'];
const SETTINGS = { GRAPHPUSH_APP_SECRET: 'secret', GRAPHPUSH_API_KEY: 'key', GRAPHPUSH_WINDOW_SECONDS: '1' };

test(`npm start, killed ${KILLS} times under load, loses nothing that it acknowledged`, async () => {
  const dataDir = scratchFolder();
  const runs = [];
  const acknowledged = new Set();
  const unanswered = [];
  async function start() {
    const run = launch('npm', ['start', '--', '--port', 0, '--data-dir', dataDir], {
      cwd: ROOT,
      env: { ...process.env, ...SETTINGS },
    });
    runs.push(run);
    onTestFinished(() => run.kill());
    const [, url] = await run.printed(/(http:\S+)\/webhook/);
    return { run, url, api: new ApiClient(url, 'key') };
  }

  /** Like Meta, it sends again what was not answered. It ends when the server does. */
  async function keepSending(url, id) {
    for (;;) {
      const body = unanswered.pop() ?? sample('page.comment', { id, count: 3 }).body;
      const response = await postCallback(`${url}/webhook`, body, 'secret').catch(() => undefined);
      if (response?.status !== 200) return unanswered.push(body);
      for (const change of read(body).changes) acknowledged.add(change.id);
      await sleep(20);
    }
  }

  let { run, url, api } = await start();
  await api.call('PUT', '/devices/phone', { channel: 'fcm', token: 'phone' });
  for (const id of PAGES) await api.call('PUT', `/devices/phone/subscriptions/page:${id}`, {});
  for (let kill = 0; kill < KILLS; kill++) {
    const before = acknowledged.size;
    const load = PAGES.map((id) => keepSending(url, id));
    await expect.poll(() => acknowledged.size).toBeGreaterThan(before);
    await sleep(100 * kill);
    await Promise.all([run.kill('SIGKILL'), ...load]);
    ({ run, url, api } = await start());
  }

  async function tally() {
    const changes = (await Promise.all(PAGES.map((id) => api.list(`/topics/page:${id}/changes`)))).flat();
    const ids = new Set(changes.map(({ id }) => id));
    const lines = runs.flatMap(({ output }) => [...output.matchAll(/└ count (\d+), batch (\S+)\n/g)]);
    const onScreen = new Map(lines.map(([, count, batchId]) => [batchId, { count: Number(count) }]));
    const lost = acknowledged.difference(ids).size;
    const twice = changes.length - ids.size;
    const deadLetters = (await api.list('/dead-letters')).length;
    return { lost, twice, deadLetters, unpushed: ids.size - total([...onScreen.values()]) };
  }
  await expect
    .poll(tally, { timeout: 240_000, interval: 5000 })
    .toEqual({ lost: 0, twice: 0, deadLetters: 0, unpushed: 0 });
  console.log(`${acknowledged.size} changes were acknowledged`);
});
