// What must hold of subjects and their inboxes, whatever has gone wrong. See docs/guarantees.md.
import assert from 'node:assert/strict';
import { between } from '../cloud/chance.ts';
import { call } from './people.ts';

/**
 * No change reaches a subject after its access ended. A push or an answer that was already being made at that moment
 * cannot be called back, so what counts is when its invocation began.
 */
export function checkAccess({ sends }, { id, without, seen }) {
  const pushes = sends.filter(({ token }) => token.startsWith(`${id}-`));
  for (const { topic, since, at, batchId } of [...pushes, ...seen]) {
    const isBarred = without.get(topic).some(({ from, to }) => since > from && at < to);
    assert.ok(!isBarred, `${batchId ? 'A push' : 'The inbox'} told ${id} of ${topic} after their access ended`);
  }
}

/** An unread total equals the unread items, in all and for each topic. Gives the items. */
export async function checkUnread(cloud, token) {
  const get = (path) => call(cloud, 'GET', path, undefined, token);
  const items = [];
  const limit = between(2, 30);
  for (let cursor = ''; cursor !== null; ) {
    const page = await get(`/inbox?limit=${limit}&cursor=${cursor}`);
    items.push(...page.data);
    cursor = page.next;
  }
  assert.equal(new Set(items.map(({ id }) => id)).size, items.length, 'An inbox has a change twice');
  const { total, topics } = await get('/inbox/unread');
  assert.equal(total, items.filter(({ unread }) => unread).length, 'An unread total is not the unread items');
  for (const [topic, own] of Map.groupBy(items, (item) => item.topic)) {
    const marks = own.map(({ unread }) => unread);
    assert.deepEqual(
      marks,
      marks.map((_mark, at) => at < topics[topic]),
      `The unread items of ${topic} are not its latest`,
    );
  }
  return items;
}

/** The inbox of someone who has had all topics all along holds each change of their areas, and no other. */
export function checkWhole(items, changes, fields, rule) {
  const expected = changes.filter(({ kind, field }) => kind !== 'echo' && (fields?.includes(field) ?? true));
  const idsOf = (list) => list.map(({ id }) => id).sort();
  assert.deepEqual(idsOf(items), idsOf(expected), 'An inbox does not hold what arrived');
  if (rule.private) assert.ok(!JSON.stringify(items).includes('Hello'), 'A private rule let text into an inbox');
}

/** A badge includes its own batch, and all that were pushed before its invocation began, for someone who never reads. */
export function checkBadges(pushes, most) {
  for (const { unread, since, batchId } of pushes) {
    const known = pushes.filter((one) => one.batchId === batchId || one.at < since);
    const least = [...new Map(known.map((one) => [one.batchId, one.count])).values()].reduce((a, b) => a + b);
    assert.ok(unread >= least && unread <= most, `A badge of ${unread} should be from ${least} to ${most}`);
  }
}
