// Staged races of a batch's generations of tokens. Each gets what those of races.ts get.
import assert from 'node:assert/strict';
import { FiledTokens } from '../../shared/store/batches/generations.ts';
import { newJoin } from '../../shared/store/batches/joins.ts';

const TOPIC = 'page:1';
const OPENING = {
  topic: TOPIC,
  openedAt: 1,
  closesAt: 9e12,
  maxChanges: 10_000,
  slide: null,
  urgent: false,
  opener: '',
};

/** Reads the next batch as a worker does. The result makes that worker's write, as often as it is called. */
async function prepareJoin(batches) {
  const next = await batches.next(TOPIC);
  await batches.fileDropped(next);
  const join = newJoin(next.id, 1, next.generation);
  const effect = { opening: next.open ? undefined : OPENING, startsGeneration: next.isNew };
  return Object.assign(() => batches.join(join, 1, effect), { join });
}

async function joinMany(batches, count) {
  for (let left = count; left > 0; left--) await (await prepareJoin(batches))();
}

async function checkCount({ batches, context }, count) {
  const { open } = await batches.next(TOPIC);
  assert.deepEqual([open.count, (await new FiledTokens(context).allOf(open)).size], [count, count]);
}

/** At each of these, the next join is the first of its generation, the last or the second. */
const STARTS = [0, 15, 16, 49];

const atEachStart = (name, race) =>
  Object.fromEntries(
    STARTS.map((start) => [
      `${name}, after ${start} joins`,
      async (stores) => {
        await joinMany(stores.batches, start);
        await race(stores, await prepareJoin(stores.batches), start);
      },
    ]),
  );

export const BATCH_RACES = {
  ...atEachStart('a join is resent while its token is filed away', async (stores, write, start) => {
    await write();
    for (let step = 0; step < 8; step++) {
      await joinMany(stores.batches, 8);
      assert.deepEqual([await write(), await stores.batches.abandon(write.join)], [undefined, false]);
    }
    await checkCount(stores, start + 65);
  }),
  ...atEachStart('an abandoned join lands while the generations move on', async (stores, write, start) => {
    assert.equal(await stores.batches.abandon(write.join), true);
    for (let step = 0; step < 8; step++) {
      await joinMany(stores.batches, 8);
      assert.deepEqual([await write(), await stores.batches.abandon(write.join)], [undefined, true]);
    }
    await checkCount(stores, start + 64);
  }),
  async 'a join happens and is filed away just before it is abandoned'({ batches, beforeNext }) {
    const write = await prepareJoin(batches);
    beforeNext('UpdateItem', 'batches#', () => write().then(() => joinMany(batches, 64)));
    assert.equal(await batches.abandon(write.join), false);
  },
  async 'a join that starts a generation lands after the next one has started'(stores) {
    await joinMany(stores.batches, 64);
    const write = await prepareJoin(stores.batches);
    await joinMany(stores.batches, 17);
    assert.equal(await write(), undefined);
    await checkCount(stores, 81);
  },
  async "the first release's join lands after the first tokens were filed away"(stores) {
    const { join } = await prepareJoin(stores.batches);
    await joinMany(stores.batches, 64);
    const [{ pk, sk, v }] = stores.table.items('batches#');
    const values = { one: 1, tokens: new Set([join.token]) };
    await stores.context.table.update({ pk, sk }, { add: ['#count :one', '#joins :tokens'], values });
    assert.deepEqual([v, await stores.batches.abandon(join)], [2, false]);
    await checkCount(stores, 65);
  },
  async 'a batch is erased while a join is on its way'({ batches }) {
    await joinMany(batches, 1);
    const write = await prepareJoin(batches);
    await batches.delete(write.join.batchId);
    await write();
    await joinMany(batches, 1);
    assert.equal((await batches.next(TOPIC)).open?.topic, TOPIC);
  },
};
