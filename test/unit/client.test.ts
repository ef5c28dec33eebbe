import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test, vi } from 'vitest';
import { createClient, GraphPushError } from '../../client/index.ts';

/** A client of an API that answers as `answer` says, and takes only the latest token. */
function clientOf(answer = () => Response.json({})) {
  const state = { tokens: 0, good: 'gpd_1' };
  const getToken = vi.fn(async () => `gpd_${++state.tokens}`);
  const fetch = vi.fn(async (url, init) =>
    init.headers.authorization === `Bearer ${state.good}`
      ? answer(url, init)
      : Response.json({ detail: 'Ended' }, { status: 401 }),
  );
  return { state, getToken, fetch, client: createClient({ url: 'https://api.example/v1/', getToken, fetch }) };
}

test('it has at most 5 KB gzipped, and imports nothing', async () => {
  const options = { entryPoints: ['client/index.ts'], bundle: true, format: 'esm', platform: 'neutral' };
  const { outputFiles, metafile } = await build({ ...options, write: false, metafile: true });
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(5000);
  expect(Object.keys(metafile.inputs).filter((path) => !path.startsWith('client/'))).toEqual([]);
});

test('requests that meet an expired token at once share one new token', async () => {
  const { client, state, getToken } = clientOf();
  await Promise.all([client.unread(), client.me()]);
  state.good = 'gpd_2';
  await Promise.all([client.unread(), client.me(), client.markRead()]);
  expect(getToken).toHaveBeenCalledTimes(2);
});

test('a new token that is refused too ends in an error, and not in a loop', async () => {
  const { client, state, fetch } = clientOf();
  state.good = 'none';
  await expect(client.unread()).rejects.toEqual(new GraphPushError(401, { detail: 'Ended' }));
  expect(fetch).toHaveBeenCalledTimes(2);
});

test('a failure of getToken is not remembered, and anything but a device token is never sent', async () => {
  const { client, getToken, fetch } = clientOf();
  getToken.mockRejectedValueOnce(new Error('Offline')).mockResolvedValueOnce('the-api-key');
  await expect(client.unread()).rejects.toThrow('Offline');
  await expect(client.unread()).rejects.toThrow('must give a device token');
  await client.unread();
  expect(fetch).toHaveBeenCalledTimes(1);
});

test('ids and topics stay one piece of the address, and an answer that is not JSON still gives its status', async () => {
  const { client, fetch } = clientOf(() => new Response('<h1>Bad Gateway</h1>', { status: 502 }));
  await expect(client.subscribe('a/b', 'page:1?x')).rejects.toThrow('failed with 502');
  await expect(client.inbox({ topic: 'a&b', cursor: null })).rejects.toThrow('failed with 502');
  expect(fetch.mock.calls.map(([url]) => url)).toEqual([
    'https://api.example/v1/devices/a%2Fb/subscriptions/page%3A1%3Fx',
    'https://api.example/v1/inbox?topic=a%26b',
  ]);
});

test.each([
  ['keeps a subscription that works', 'active', 'key', 'old'],
  ['replaces one that the push service has ended', 'gone', 'key', 'new'],
  ['replaces one for another key', 'active', 'another key', 'new'],
])('registerBrowser %s', async (_name, status, oldKey, endpoint) => {
  const { client } = clientOf((_url, { body }) =>
    Response.json(body ? JSON.parse(body) : { publicKey: 'key', status }),
  );
  let current = { endpoint: 'old', key: oldKey };
  const pushManager = {
    getSubscription: async () => ({ unsubscribe: async () => (current = undefined) }),
    async subscribe({ applicationServerKey: key }) {
      current ??= { endpoint: 'new', key };
      if (current.key !== key) throw new DOMException('Another key', 'InvalidStateError');
      return { toJSON: () => current };
    },
  };
  expect(await client.registerBrowser('id', pushManager, { badge: true })).toMatchObject({
    subscription: { endpoint },
    badge: true,
  });
});
