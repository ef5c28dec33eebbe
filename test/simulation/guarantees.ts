// What must hold, whatever has gone wrong. See docs/guarantees.md.
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { total } from '../../shared/batching/kind-counts.ts';
import { isSummaryId } from '../../shared/store/batches/batch-id.ts';
import { Batches, isFannedOut, isFull } from '../../shared/store/batches/batches.ts';
import { Changes } from '../../shared/store/history/changes.ts';
import { Deliveries } from '../../shared/store/history/deliveries.ts';
import { KEYS } from '../../shared/store/keys.ts';
import { failRun } from './bounds.ts';
import { answerOf } from './meta.ts';

/** What must hold at every moment. */
export function watchWrites(cloud) {
  const fail = (message) => failRun(cloud, message);
  cloud.table.on('write', ({ pk, before, after }) => {
    if (pk.startsWith(KEYS.deliveries) && after?.sent < before?.sent) fail('A recorded push was forgotten');
    // Outcomes are recorded by position, so they would pass to other devices, or be retried for nobody without end.
    if (pk.startsWith(KEYS.pages) && before && after && !isDeepStrictEqual(before.page, after.page))
      fail('A page changed after it was planned');
    if (after?.sk !== 'device') return;
    if (!after.registration) fail('A deleted device came back in part');
    const holders = cloud.table
      .items(KEYS.devices)
      .filter((one) => one.status === 'active' && one.address === after.address);
    if (holders.length > 1) fail('Two active devices have one token');
  });
}

const AREAS = { feed: 'comments', messages: 'messages', leadgen: 'leads' };

/** A device has one filter for its `topics`, which may be wildcards, and may have further subscriptions in `also`. */
export function wants({ topics, kinds, areas = undefined, also = [] }, change) {
  const { topic, kind, field } = change;
  const isHeard = [topic, '*', topic.replace(/:.*/, ':*')].some((one) => topics.includes(one));
  const passes = (kinds?.includes(kind) ?? kind !== 'echo') && (areas?.includes(AREAS[field]) ?? true);
  return (isHeard && passes) || also.some((other) => wants(other, change));
}

export const changesOf = ({ store }) => Array.fromAsync(new Changes(store).list(undefined, 1000), ([change]) => change);

export async function checkGuarantees(cloud, { devices, acknowledged, isCalm }) {
  assert.deepEqual(cloud.timers(), [], 'A timer is stranded');
  const letters = Object.values(cloud.queues).flatMap(({ deadLetters }) => deadLetters);
  assert.deepEqual(letters, [], 'Dead letters remain after a redrive');

  const changes = await changesOf(cloud);
  const ids = new Set(changes.map(({ id }) => id));
  assert.equal(ids.size, changes.length, 'A change is counted twice');
  assert.deepEqual([...acknowledged.difference(ids)], [], 'An acknowledged change is in no batch');

  const { items: batches } = await new Batches(cloud.store).list(1000);
  assert.equal(total(batches), changes.length, "The batches' counts do not add up to the changes");
  const heldFor = new Map();
  for (const batch of batches) {
    const own = changes.filter(({ batchId }) => batchId === batch.id);
    assert.equal(batch.count, own.length, `Batch ${batch.id} has the wrong count`);
    assert.ok(isFull(batch) || batch.closedAt >= batch.closesAt, `Batch ${batch.id} did not close, or closed early`);
    const outcomes = await outcomesOf(cloud, batch.id);
    for (const device of devices) {
      const { id } = device;
      const count = own.filter((change) => wants(device, change)).length;
      const outcome = outcomes.get(id);
      if (outcome?.status === 'held') {
        const key = `${outcome.summaryId} ${id}`;
        heldFor.set(key, (heldFor.get(key) ?? 0) + count);
      }
      checkDelivery(cloud, { batchId: batch.id, id, count, outcome, isCalm });
    }
  }
  for (const [key, count] of heldFor) {
    const [batchId, id] = key.split(' ');
    checkDelivery(cloud, { batchId, id, count, outcome: (await outcomesOf(cloud, batchId)).get(id), isCalm });
  }
}

/** Each push tells of its own batch, under its topic's name, and of no more than its rule allows. */
export async function checkWords(cloud, rule, isCalm) {
  const changes = new Map((await changesOf(cloud)).map((change) => [change.id, change]));
  for (const { batchId, topic, count, title, body, link, latest, data } of cloud.sends) {
    const change = changes.get(latest.id);
    assert.ok(
      change?.topic === topic && (isSummaryId(batchId) || change.batchId === batchId),
      `A push of ${batchId} names another's change`,
    );
    assert.deepEqual([latest.kind, latest.ref], [change.kind, change.ref], 'A push describes its change wrongly');
    assert.ok(
      link === change.ref.url || (!change.ref.url && link.includes(`/${topic.slice(5)}/posts/`)),
      'A push leads elsewhere',
    );
    assert.match(
      title,
      topic === 'page:1' ? /^(Named|Renamed) · / : /^(Harbour Pottery · \w+|Facebook Page|Messenger)$/,
    );
    if (rule.private)
      assert.ok(!JSON.stringify([body, data]).includes(change.text?.slice(0, 20)), 'A private rule let text out');
    // A write that lands after its timeout can change what is stored of a lead, once the push has gone.
    else if (count === 1 && (isCalm || change.kind !== 'lead'))
      assert.equal(body, change.summary, 'A lone change was not shown');
  }
}

/** Each lead has its own answers, or the reason why not. Only page:1 has a token. */
export async function checkLeads(cloud, isCalm) {
  for (const { topic, kind, ref, text, fetchProblem } of await changesOf(cloud)) {
    if (kind !== 'lead') continue;
    if (topic === 'page:1') assert.doesNotMatch(fetchProblem ?? '', /needs an access token/);
    if (fetchProblem) assert.ok(topic !== 'page:1' || !isCalm || /no answer/.test(fetchProblem), fetchProblem);
    else
      assert.ok(
        text === answerOf(ref.leadId) && cloud.leadsGiven.has(ref.leadId),
        'A lead has neither its answers nor a reason',
      );
  }
}

export async function outcomesOf({ store }, batchId) {
  const stored = await new Batches(store).get(batchId);
  const batch = stored && (await new Deliveries(store).withCheckpoint(stored));
  const outcomes = new Map();
  assert.ok(batch && isFannedOut(batch), `Batch ${batchId} was not fanned out`);
  for (let number = 0; number < batch.pages; number++) {
    const { page, progress } = await new Deliveries(store).get(batchId, number);
    for (const [at, id] of page.groups.flatMap(({ devices }) => devices).entries()) {
      assert.ok(!outcomes.has(id), `${id} is on two pages of ${batchId}`);
      outcomes.set(id, progress.deliveries[at]);
    }
  }
  assert.equal(batch.audience, outcomes.size, `Batch ${batchId} has the wrong audience`);
  return outcomes;
}

/** The record has to agree with what the push service and the app saw. */
export function checkDelivery(cloud, { batchId, id, count, outcome, isCalm }) {
  const what = `${id}, with ${count} changes of ${batchId} and the record ${JSON.stringify(outcome)},`;
  const sends = cloud.sends.filter((send) => send.token === id && send.batchId === batchId);
  const frames = cloud.frames.filter((frame) => frame.deviceId === id && frame.batchId === batchId);
  const told = [...sends, ...frames];
  if (isCalm) assert.ok(sends.length <= 1, `${what} got a repeat without a fault`);
  // After a fault or a late acknowledgement, a summary may also tell of a batch that reached the device by itself.
  const mayRepeat = !isCalm || cloud.frames.some(({ deviceId, at, ackedAt }) => deviceId === id && ackedAt > at + 4000);
  const isRight = (send) => send.count === count || (mayRepeat && isSummaryId(batchId) && send.count > count);
  assert.ok(told.every(isRight), `${what} was told of ${told.map((send) => send.count)}`);
  if (count === 0) return assert.equal(outcome, undefined, `${what} should have been left out`);

  const answered = (...statuses) => sends.some(({ status }) => statuses.includes(status));
  const wasRetired = cloud.table.items(KEYS.devices + id).some(({ status }) => status === 'gone');
  const isBorneOut = {
    sent: outcome?.via ? frames.some(({ ackedAt }) => ackedAt) : answered('sent'),
    held: true,
    gone: wasRetired || answered('gone'),
    failed: !isCalm && (answered('rejected', 'misconfigured') || /^Expired/.test(outcome?.reason)),
  };
  assert.ok(isBorneOut[outcome?.status], `${what} has neither the push nor a true reason`);
}
