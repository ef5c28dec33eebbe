// What inboxes add to the work of a batch, and what reading one takes. Counted in the simulated cloud.
import assert from 'node:assert/strict';
import { sample } from '../../shared/samples/samples.ts';
import { call, tokenFor } from '../simulation/inboxes/people.ts';
import { meter } from './meter.ts';
import { newInstallation, runWorkload, settled } from './workload.ts';

/** A topic's first batch takes one write less than the others, since no line comes before it. */
const TWO_BATCHES = { callbacks: 2, perSecond: 0.02 };
const READS = { 'a page of 20': '/inbox?limit=20', 'an unread total': '/inbox/unread' };

/** The writes of two batches to so many subjects, and how many more those are than for as many devices alone. */
async function writesFor(count) {
  const { used } = await runWorkload({ ...TWO_BATCHES, devices: count, subjects: { badge: true } });
  const plain = await runWorkload({ ...TWO_BATCHES, devices: count });
  return { all: used.writes, added: used.writes - plain.used.writes };
}

/** What each read takes, for a subject whose history is so many batches of one change. */
async function readsAt(batches, topicCount) {
  const cloud = await newInstallation({ windowSeconds: 0 });
  cloud.load = { calls: 0 };
  const ids = Array.from({ length: topicCount }, (_, n) => String(1000 + n));
  await settled(cloud, call(cloud, 'PUT', '/subjects/reader', { topics: ids.map((id) => `page:${id}`) }));
  for (let n = 0; n < batches; n++)
    await settled(cloud, cloud.post(sample('page.comment', { id: ids[n % topicCount] }).body));
  const token = await settled(cloud, tokenFor(cloud, 'reader'));
  const reads = {};
  for (const [name, path] of Object.entries(READS)) {
    const { used } = meter(cloud);
    const { data, total } = await settled(cloud, call(cloud, 'GET', path, undefined, token));
    assert.equal(data?.length ?? total, data ? 20 : batches);
    reads[name] = { ...used };
  }
  return reads;
}

export async function* measure() {
  const few = await writesFor(10);
  const many = await writesFor(10_000);
  yield {
    figure: 'writes that 10,000 subjects add to two batches, less those that 10 subjects add',
    value: many.added - few.added,
    atMost: 0,
    detail: `they add ${many.added} and ${few.added}, to make ${many.all} and ${few.all} writes in all`,
  };

  const { used } = await runWorkload({ subjects: {} });
  const badged = await runWorkload({ subjects: { badge: true } });
  const detail = `${badged.used.requests} with a badge; the group "units" has the figure without a subject`;
  yield { figure: "AWS requests for a topic's first change, to a subject's device", value: used.requests, detail };

  const small = await readsAt(200, 5);
  const large = await readsAt(2000, 5);
  const agency = await readsAt(2000, 1000);
  for (const name of Object.keys(READS)) {
    const show = ({ [name]: { readUnits, requests } }) => `${readUnits} units in ${requests} requests`;
    yield {
      figure: `read units for ${name} after 2,000 batches, against 200`,
      value: large[name].readUnits / small[name].readUnits,
      atMost: 1,
      detail: `${show(large)} against ${show(small)}, for 5 topics; ${show(agency)} for 1,000 topics`,
    };
  }
}
