// No test here connects to anything but its own server on loopback: the resolver is a stub, and a public answer of it
// is only ever looked at.
import dns from 'node:dns';
import { once } from 'node:events';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { systemClock } from '../../shared/messaging/clock.ts';
import {
  isPublicAddress,
  NOT_PUBLIC,
  publicLookup,
  resolvesToPrivate,
} from '../../shared/push/http/public-addresses.ts';
import { allowedWebhook, createWebhookChannel, newSecret } from '../../shared/push/webhook.ts';
import { startServer } from '../support/server.ts';

afterEach(() => vi.restoreAllMocks());

const resolveTo = (...addresses) =>
  vi.spyOn(dns, 'lookup').mockImplementation((_name, _options, done) =>
    done(
      null,
      addresses.map((address) => ({ address, family: address.includes(':') ? 6 : 4 })),
    ),
  );

function send(url, extraOrigins = [], ms = 5000) {
  const channel = createWebhookChannel({ extraOrigins, clock: systemClock });
  onTestFinished(channel.close);
  const to = { channel: 'webhook', url, deviceId: 'crm', signing: { secret: newSecret(), earlier: [] } };
  return channel.send(to, { batchId: 'one', event: {} }, Date.now() + ms);
}

test.each([
  ...['0.0.0.0', '10.1.2.3', '100.64.0.1', '127.8.8.8', '169.254.0.7', '172.31.255.255', '192.168.0.1', '198.19.0.1'],
  ...['224.0.0.1', '255.255.255.255', '::', '::1', 'fe80::1', 'fd00::7', 'ff02::1', '::ffff:127.0.0.1', '::ffff:a00:1'],
  ...['64:ff9b::a00:1', '2002:a00:1::', '2001::1', '2001:db8::1', 'nonsense'],
])('%s is not public', (address) => expect(isPublicAddress(address)).toBe(false));

test.each(['1.2.3.4', '172.32.0.1', '100.128.0.1', '223.255.255.254', '2600::1', '2001:4860::1'])(
  '%s is public',
  (address) => expect(isPublicAddress(address)).toBe(true),
);

test.each([
  ...[
    'https://127.0.0.1/',
    'https://2130706433/',
    'https://0x7f.1/',
    'https://127.1/',
    'https://①②⑦.0.0.1/',
    'https://10.0.0.1./',
  ],
  ...[
    'https://[::1]/',
    'https://[::ffff:10.0.0.1]/',
    'https://LOCALHOST./',
    'https://a.localhost/',
    'http://example.com/',
  ],
  ...[
    'https://user:word@example.com/',
    'ftp://example.com/',
    'http://127.0.0.1:3001/',
    'http://127.0.0.1:3000@example.com/',
  ],
])('the URL %s is refused by its spelling', (url) => {
  expect(allowedWebhook(url, ['http://127.0.0.1:3000'])).toBeUndefined();
});

test('a public HTTPS address is allowed, and so is a listed origin', () => {
  for (const url of ['https://example.com:8443/a?b', 'http://127.0.0.1:3000/hooks'])
    expect(allowedWebhook(url, ['http://127.0.0.1:3000'])?.href).toBe(url);
});

test('a name is refused if any of its addresses is private, and its socket gets the very addresses that were checked', async () => {
  resolveTo('1.2.3.4', 'fd00::1');
  expect(await resolvesToPrivate('mixed.test', 1000)).toBe(true);
  resolveTo('1.2.3.4');
  const done = vi.fn();
  for (const all of [true, false]) publicLookup('public.test', { all }, done);
  expect(done.mock.calls).toEqual([
    [null, [{ address: '1.2.3.4', family: 4 }]],
    [null, '1.2.3.4', 4],
  ]);
  vi.spyOn(dns, 'lookup').mockImplementation(() => {});
  expect(await resolvesToPrivate('silent.test', 1)).toBe(false);
});

test('a name that has come to lead to loopback is not connected to, and nor is an origin that is no longer listed', async () => {
  using own = await startServer();
  const connected = vi.fn();
  own.server.on('connection', connected);
  resolveTo('127.0.0.1');
  expect(await send(`https://turned.test:${new URL(own.origin).port}/`)).toMatchObject({
    reason: expect.stringContaining(NOT_PUBLIC),
  });
  expect(await send(own.origin)).toMatchObject({ status: 'rejected' });
  expect(connected).not.toHaveBeenCalled();
});

test('a redirect is not followed, even to a listed origin', async () => {
  using own = await startServer();
  own.replies.push((response) => response.writeHead(307, { location: `${own.origin}/next` }).end());
  expect([(await send(own.origin, [own.origin])).status, own.requests.length]).toEqual(['rejected', 1]);
});

test('a reply without an end is cut off, and its status counts', async () => {
  using own = await startServer();
  const { promise: closed, resolve } = Promise.withResolvers();
  own.replies.push((response) => {
    const pour = () => response.write('x'.repeat(65_536), (error) => error || pour());
    resolve(once(response.writeHead(200), 'close'));
    pour();
  });
  expect(await send(own.origin, [own.origin], 600_000)).toEqual({ status: 'sent' });
  await closed;
});

test.each([
  ['never comes', () => {}, 'retry'],
  ['stops after its status', (response) => response.writeHead(200).write('x'), 'sent'],
  ['switches protocols', (response) => response.writeHead(101, { connection: 'upgrade', upgrade: 'x' }).end(), 'retry'],
])('a reply that %s ends at the deadline at the latest', async (_name, reply, status) => {
  using own = await startServer();
  own.replies.push(reply);
  expect(await send(own.origin, [own.origin], 1000)).toMatchObject({ status });
});
