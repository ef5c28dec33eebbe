// Values that a callback leaves out, and why they are missing when Meta does not give them.
import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sample } from '../../local/testing/index.ts';
import { toMetaJson } from '../../shared/samples/samples.ts';
import { LEAD_SCOPES, newUser } from '../support/meta.ts';
import { newPage, sharedPipeline } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 30 });
const { api, meta } = pipeline;
const changesOf = ({ topic }) => api.list(`/topics/${topic}/changes`);

async function pushOf({ device }, ...callbacks) {
  meta.calls.length = 0;
  await pipeline.send(...callbacks);
  await pipeline.advance(31_000);
  return device.inbox.at(-1);
}

async function leadsUser() {
  const page = newPage();
  return { page, user: await newUser(pipeline, [page.id], { scopes: LEAD_SCOPES }) };
}

test("a batch's leads are fetched fifty to a call", async () => {
  const { page, user } = await leadsUser();
  expect((await pushOf(user, sample('page.lead', page))).body).toMatch(/Orla Venn.*orla@example.com/);
  expect((await pushOf(user, sample('page.lead', page), sample('page.lead', { ...page, count: 50 }))).count).toBe(51);
  expect(meta.calls).toEqual(['POST /v27.0', 'POST /v27.0']);
  expect((await changesOf(page)).filter(({ fetched, fetchProblem }) => fetched && !fetchProblem)).toHaveLength(52);
});

test('a lead that Meta does not give costs no other its value', async () => {
  const { page, user } = await leadsUser();
  const deleted = sample('page.lead', page).body.replace(/"leadgen_id":"?9/, (start) => start.replace('9', '1'));
  const { batchId } = await pushOf(user, deleted, sample('page.lead', page));
  const { true: [given] = [], false: [refused] = [] } = Object.groupBy(
    await changesOf(page),
    ({ fetched }) => !!fetched,
  );
  expect([given.from, refused.fetchProblem]).toEqual([
    'Orla Venn',
    expect.stringMatching(/^Meta says: Unsupported get/),
  ]);
  expect((await api.call('GET', `/batches/${batchId}`)).fetchProblems).toEqual([refused.fetchProblem]);
});

test("the simulated Meta gives a lead only to its own Page's token", async () => {
  const own = await leadsUser();
  const other = await leadsUser();
  const lead = sample('page.lead', own.page);
  await meta.emit(lead);
  expect((await pushOf(own.user, lead)).body).toMatch('Orla Venn');
  expect((await pushOf(other.user, lead.body.replaceAll(own.page.id, other.page.id))).body).toBe('New lead');
});

test('a field that Meta does not give costs no other its value', async () => {
  const user = await newUser(pipeline);
  await pushOf(
    user,
    toMetaJson({ object: 'user', entry: [{ id: user.id, time: 1, changed_fields: ['name', 'pic'] }] }),
  );
  const changes = (await changesOf({ topic: `user:${user.id}` })).sort((a, b) => a.field.localeCompare(b.field));
  expect(changes).toMatchObject([{ fetched: 'Orla Venn' }, { fetchProblem: expect.stringContaining('field (pic)') }]);
});

test.each(LEAD_SCOPES)('without %s, the reason names what leads need', async (missing) => {
  const page = newPage();
  const user = await newUser(pipeline, [page.id], { scopes: LEAD_SCOPES.filter((scope) => scope !== missing) });
  expect((await pushOf(user, sample('page.lead', page))).body).toBe('New lead');
  expect((await changesOf(page))[0].fetchProblem).toMatch(new RegExp(`needs.*${missing}.*Leads Access Manager`));
});

test.each([
  [2, 'Try again shortly'],
  [190, 'store a new token'],
  [80005, 'Wait before trying again'],
])('error %i costs one topic its values, and not its push', async (code, fix) => {
  const one = await leadsUser();
  const other = await leadsUser();
  meta.refuseNext(code, 'No');
  expect(await pushOf(one.user, sample('page.lead', one.page))).toMatchObject({ count: 1 });
  expect([meta.calls.length, (await changesOf(one.page))[0].fetchProblem]).toEqual([1, expect.stringContaining(fix)]);
  expect((await pushOf(other.user, sample('page.lead', other.page))).body).toContain('Orla Venn');
});

test('without a token, Meta is not asked, and the reason says how to store one', async () => {
  const page = newPage();
  const device = await pipeline.addDevice({ topics: [page.topic] });
  await pipeline.send(sample('page.lead', page));
  expect((await changesOf(page))[0].fetchProblem).toBeUndefined();
  expect(await pushOf({ device })).toMatchObject({ count: 1 });
  expect(meta.calls).toEqual([]);
  expect((await changesOf(page))[0].fetchProblem).toContain(`graphpush meta token ${page.topic}`);
});

test("while Meta hangs, a topic's batches wait side by side, and later ones ask again", async () => {
  const { page, user } = await leadsUser();
  await api.call('PUT', `/rules/${page.topic}`, { maxChanges: 1 });
  const realFetch = fetch;
  const asked = [];
  const waitingAtOnce = [];
  const queued = Promise.withResolvers();
  const hanging = vi.spyOn(globalThis, 'fetch').mockImplementation((url, init) => {
    if (!String(url).startsWith(meta.origin)) return realFetch(url, init);
    asked.push(init.signal);
    waitingAtOnce.push(asked.filter(({ aborted }) => !aborted).length);
    return once(init.signal, 'abort').then(() => Promise.reject(init.signal.reason));
  });
  onTestFinished(() => hanging.mockRestore());
  // No batch is fanned out before all five are full.
  pipeline.inject(
    ({ caller }) => caller === 'fanout',
    (send) => queued.promise.then(send),
    Infinity,
  );
  await Promise.all([1, 2, 3, 4, 5].map(() => pipeline.post(sample('page.lead', page))));
  await expect.poll(() => changesOf(page)).toHaveLength(5);
  queued.resolve();
  await pipeline.settle();
  expect([user.device.inbox.length, waitingAtOnce]).toEqual([5, [1, 2, 3, 4, 5]]);

  hanging.mockRestore();
  await pipeline.advance(60_000);
  expect((await pushOf(user, sample('page.lead', page))).body).toContain('Orla Venn');
});
