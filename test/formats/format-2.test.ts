// format-2.jsonl has a batch whose first tokens are filed away, a join whose parts are listed apart, a batch without a
// checkpoint, a shared hold from which one device has moved, unordered timers in a queue and in the table, and the
// rules' revision. Never change it.
import { expect, test } from 'vitest';
import { linesOf, restore } from '../support/formats.ts';

const [{ about }] = linesOf('format-2.jsonl');

test('what is stored reads whole', async () => {
  const { get } = restore('format-2.jsonl');
  const changesOf = async (id) => (await get(`/topics/page:${id}/changes?limit=100`)).data;
  const [held] = await changesOf(1);
  expect([(await changesOf(2)).length, (await changesOf(3)).length]).toEqual([49, 11]);
  expect(await get(`/batches/${held.batchId}`)).toMatchObject({ status: 'done', deliveries: { held: 3 } });
  const [a, b, c] = (await get(`/batches/${held.batchId}/deliveries`)).data.map(({ summaryId }) => summaryId);
  expect([a === b, a === c]).toEqual([false, true]);
  expect((await get('/rules')).data).toMatchObject([{ pattern: 'page:2' }, { pattern: 'page:3' }]);
});

test('what is under way gets done, and a redelivery is still known', async () => {
  const { cloud, resume } = restore('format-2.jsonl');
  cloud.later(0, () => cloud.post(about.duplicate));
  await resume();
  const pushes = cloud.sends.map(
    ({ token, count, at }) => `${new Date(at).toISOString().slice(11, 16)} ${token} ${count}`,
  );
  expect(pushes.sort()).toEqual(['12:11 awake 49', '13:00 b 1', '13:02 awake 11', '14:00 a 1', '14:00 c 1']);
});
