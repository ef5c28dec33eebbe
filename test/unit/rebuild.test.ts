import { expect, test } from 'vitest';
import { toParts } from '../../shared/batching/part.ts';
import { changesOf } from '../../shared/batching/part-changes.ts';
import { splitCallback } from '../../shared/callbacks/callback.ts';
import { rebuildBodies } from '../../shared/callbacks/rebuild.ts';
import { SAMPLE_NAMES, sample, toMetaJson } from '../../shared/samples/samples.ts';

const receivedAt = 1_800_000_000_123;
const read = (body) =>
  toParts(splitCallback(Buffer.from(body)).topics, receivedAt)
    .flatMap(changesOf)
    .map((change) => ({ ...change, receivedAt }));
const rebuilt = (body) => rebuildBodies(read(body)).map((one) => toMetaJson(one.body));

test.each(SAMPLE_NAMES)('a rebuilt %s brings the very same changes', (name) => {
  const { body } = sample(name, { count: 3, text: 'Zoë 🍮 1/2' });
  expect(rebuilt(body).flatMap(read)).toEqual(read(body));
});

test.each(['page.comment', 'page.message', 'page.standby', 'page.call', 'instagram.message', 'instagram.comment'])(
  'a rebuilt %s is the very same JSON',
  (name) => {
    const { body } = sample(name, { count: 2 });
    expect(rebuilt(body).map((text) => JSON.parse(text))).toEqual([JSON.parse(body)]);
  },
);

test.each([
  [
    'names of fields alone',
    { object: 'user', entry: [{ id: '7', uid: '7', time: 1_700_000_000, changed_fields: ['name'] }] },
  ],
  [
    'a verb beside the field',
    {
      object: 'permissions',
      entry: [{ id: '7', uid: '7', time: 1_700_000_000, changes: [{ field: 'email', verb: 'granted' }] }],
    },
  ],
  [
    'two accounts and no time',
    { object: 'shop', entry: ['1', '2'].map((id) => ({ id, changes: [{ field: 'a', value: [0] }] })) },
  ],
  ["the dashboard's bare sample", { field: 'feed', value: { item: 'status' } }],
])('%s come back as they were', (_name, json) => {
  expect(rebuilt(JSON.stringify(json)).map((text) => JSON.parse(text))).toEqual([json]);
});
