// inboxes.jsonl has subjects with their ledger, devices, tokens and held pushes, and an open batch. Never change it.
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as codes from '../../shared/message-codes.ts';
import { linesOf, restore } from '../support/formats.ts';

const [{ about }] = linesOf('inboxes.jsonl');

function open() {
  const { cloud, ...rest } = restore('inboxes.jsonl');
  async function call(...request) {
    const [{ statusCode, body }] = await Promise.all([cloud.callApi(...request), cloud.scheduler.run()]);
    return statusCode === 200 ? JSON.parse(body) : statusCode;
  }
  return { cloud, call, ...rest };
}

test('the samples of this folder have every kind of message', () => {
  const lines = readdirSync(import.meta.dirname)
    .filter((name) => name.endsWith('.jsonl'))
    .flatMap(linesOf);
  const whats = new Set(lines.map(({ item, message }) => item?.what ?? (message && JSON.parse(message.body).what)));
  expect(Object.entries(codes).filter(([name, what]) => /^[A-Z_]+(?<!_MS)$/.test(name) && !whats.has(what))).toEqual(
    [],
  );
});

test('a subject and its inbox read whole, by a token and by a paired browser', async () => {
  const { call, get } = open();
  expect(await get('/subjects/anna')).toMatchObject({
    topics: ['page:1'],
    kinds: ['message'],
    quietHours: [{ start: '11:00', end: '13:00', days: ['fri'] }, { days: ['sun'] }],
  });
  const { deviceToken } = await call('POST', '/pairings/tokens', about.paired);
  for (const token of [about.token, deviceToken]) {
    expect((await call('GET', '/inbox', {}, token)).data).toMatchObject([
      { summary: 'Second', unread: true },
      { summary: 'First', unread: false },
    ]);
  }
});

test('what was deleted stays so', async () => {
  const { call } = open();
  expect(await call('GET', '/devices', {}, about.ended)).toBe(401);
  expect(await call('PUT', '/devices/lost', { channel: 'fcm', token: 'lost' }, about.token)).toBe(403);
});

test('what is open, held and moved is pushed once, at its time and with its badge', async () => {
  const { cloud, resume } = open();
  await resume();
  expect(
    cloud.sends.map(({ token, count, unread, at }) => [token, count, unread, new Date(at).toISOString().slice(11, 16)]),
  ).toEqual([
    ['tablet', 3, undefined, '12:30'],
    ['phone', 3, 2, '13:00'],
  ]);
});
