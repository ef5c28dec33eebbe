// tickets.jsonl has a login that renews data access, and a deletion that was refused. Never change it.
import { expect, test } from 'vitest';
import { Tickets } from '../../shared/store/credentials/tickets.ts';
import { restore } from '../support/formats.ts';

test.each([
  ['login', '20917dcc1cf957da597855bd589a3f9b', { browser: 'b', reauthorize: true }],
  ['deletion', 'cc111f883558548c0a1b2c3d4e5f6071', { refused: true }],
])('the ticket of a %s reads whole', async (type, code, value) => {
  const { cloud } = restore('tickets.jsonl');
  expect(await new Tickets(cloud.store, type).read(code)).toEqual({ value });
});
