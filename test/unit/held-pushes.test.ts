import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { total } from '../../shared/batching/kind-counts.ts';
import { HeldPushes } from '../../shared/store/audiences/held-pushes.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { Deliveries } from '../../shared/store/history/deliveries.ts';
import { Cloud } from '../simulation/cloud/cloud.ts';

/** Some start alike, and some have characters that sort low. */
const IDS = ['a', 'a+', 'a-b', 'aa', 'b', 'c', 'd', 'e', 'f', 'g', 'Z', '0'];
const SUMMARIES = ['one', 'two'];
const tallies = (count) => [{ field: 'f', kind: 'other', count, latest: [] }];

function setUp() {
  const cloud = new Cloud();
  const context = new StoreContext(cloud.directRuntime());
  const held = new HeldPushes(context);
  /** Holds a batch for some of the devices of a page. */
  async function add(batchId, count, ids, { page = 0, all = IDS } = {}) {
    await new Deliveries(context).plan(batchId, page, {
      groups: [{ devices: all.slice(0, 3) }, { devices: all.slice(3) }],
    });
    const devices = ids.map((id) => ({ id, position: all.indexOf(id) }));
    await held.add('one', { batchId, page }, tallies(count), devices);
  }
  return { cloud, held, add };
}

async function pagesOf(held, summaryId, limit) {
  const pages = [await held.list(summaryId, limit)];
  while (pages.at(-1).next) pages.push(await held.list(summaryId, limit, pages.at(-1).next));
  return pages.map(({ items }) => items.map(({ deviceId, kindCounts }) => [deviceId, total(kindCounts)]));
}

test('however holds overlap, repeat and move, each device is listed once with each of its batches', async () => {
  const hold = fc.record({ batch: fc.nat(5), ids: fc.subarray(IDS, { minLength: 1 }) });
  const move = fc.record({ id: fc.constantFrom(...IDS), from: fc.nat(1) });
  const story = [fc.array(hold, { maxLength: 12 }), fc.array(move, { maxLength: 8 }), fc.integer({ min: 1, max: 6 })];
  const property = fc.asyncProperty(...story, async (holds, moves, limit) => {
    const { held, add } = setUp();
    const model = SUMMARIES.map(() => new Map(IDS.toSorted().map((id) => [id, new Set()])));
    for (const { batch, ids } of holds) {
      await add(`batch-${batch}`, 2 ** batch, ids);
      for (const id of ids) model[0].get(id).add(2 ** batch);
    }
    for (const { id, from } of moves) {
      const hasMoved = await held.move(id, SUMMARIES[from], SUMMARIES[1 - from], async () => {});
      expect(hasMoved).toBe(model[from].get(id).size > 0);
      model[1 - from].set(id, model[1 - from].get(id).union(model[from].get(id)));
      model[from].set(id, new Set());
    }
    for (const [at, summaryId] of SUMMARIES.entries()) {
      const pages = await pagesOf(held, summaryId, limit);
      const sums = [...model[at]].map(([id, counts]) => [id, [...counts].reduce((a, b) => a + b, 0)]);
      expect(pages.flat()).toEqual(sums.filter(([, sum]) => sum > 0));
      expect(Math.max(...pages.map((page) => page.length))).toBeLessThanOrEqual(limit);
    }
  });
  await fc.assert(property, { numRuns: 300 });
});

test("a page's holds take two writes, and a summary's page or a move reads only the holds near it", async () => {
  const { cloud, held, add } = setUp();
  const pages = Array.from({ length: 300 }, (_, page) => [1, 2, 3, 4].map((n) => `${1000 + page}-${n}`));
  let writes = 0;
  cloud.table.on('write', ({ pk }) => pk.startsWith('held#') && writes++);
  for (const batchId of ['x', 'y'])
    for (const [page, all] of pages.entries()) await add(batchId, 1, all, { page, all });
  expect(writes).toBe(2 * 2 * pages.length);

  const read = [];
  cloud.table.on('read', ({ items }) => read.push(...items));
  const listed = await pagesOf(held, 'one', 150);
  expect(listed.flat()).toEqual(pages.flat().map((id) => [id, 2]));
  expect(read.length).toBeLessThan(2 * 3 * pages.length);

  read.length = 0;
  expect(await held.move('1299-2', 'one', 'two', async () => {})).toBe(true);
  expect(read.filter((item) => item?.tallies)).toHaveLength(2);
});

test('the holds of thousands of batches are read in few requests', async () => {
  const { cloud, held, add } = setUp();
  for (let batch = 0; batch < 4000; batch++) await add(`batch-${batch}`, 1, ['a', 'b']);
  let requests = 0;
  cloud.on('call', () => requests++);
  expect(Object.fromEntries((await pagesOf(held, 'one', 5)).flat())).toEqual({ a: 4000, b: 4000 });
  expect(requests).toBeLessThan(20);
});

test("a hold whose page is gone does not keep the same devices' other holds from them", async () => {
  const { cloud, held, add } = setUp();
  for (const batchId of ['x', 'y', 'z']) await add(batchId, 1, ['a', 'b']);
  for (const batchId of ['x', 'z']) cloud.table.delete({ pk: `page#${batchId}#0`, sk: 'page' });
  expect((await pagesOf(held, 'one', 5)).flat().map(([id]) => id)).toEqual(['a', 'b']);
});

test("a position of the first release, which is a device's id, goes on after that device", async () => {
  const { held, add } = setUp();
  for (const id of ['a', 'a+', 'b']) await add('x', 1, [id]);
  expect((await held.list('one', 5, 'a')).items.map(({ deviceId }) => deviceId)).toEqual(['a+', 'b']);
});
