import { expect, test } from 'vitest';
import { StoreContext } from '../../shared/store/context.ts';
import { listed, listRecent } from '../../shared/store/recent.ts';
import { Cloud } from '../simulation/cloud/cloud.ts';

const ids = (count) => Array.from({ length: count }, (_, n) => `id-${n}`);

test.each(['joins', 'batches'])('10,000 %s in a second keep within the 1,000 writes of each key', (name) => {
  const byKey = Map.groupBy(ids(10_000), (id) => listed(name, 0, id).list);
  expect(Math.max(...[...byKey.values()].map(({ length }) => length))).toBeLessThan(1000);
});

test('a list is whole and in order when some of its items were spread over four keys, as in format 1', async () => {
  const context = new StoreContext(new Cloud().directRuntime());
  for (const [n, id] of ids(100).entries()) {
    const earlier = n % 3 === 0 && { list: `joins#${n % 4}` };
    await context.table.put({ pk: `joins#${id}`, sk: 'a', id, ...listed('joins', n, id), ...earlier });
  }
  const found = [];
  let page = {};
  do {
    page = await listRecent(context, 'joins', 7, page.next);
    found.push(...page.items.map(({ id }) => id));
  } while (page.next);
  expect(found).toEqual(ids(100).reverse());
});
