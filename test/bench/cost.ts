// Modelled: counted units at list prices, without free tiers or data transfer.
import { execFileSync } from 'node:child_process';
import { SWEEP_INTERVAL_SECONDS } from '../../shared/messaging/durable/schema.ts';
import { SECRET_CACHE_SECONDS } from '../../shared/settings/secret-cache.ts';
import { QUEUE_NAMES, SECRET_GROUPS } from '../../shared/wiring.ts';
import { bill } from './prices.ts';
import { runSweep, runWorkload } from './workload.ts';

const MONTH_SECONDS = 30 * 86_400;
/** Five pollers a queue, each asking every 20 s. */
const STANDING = {
  emptyPolls: (5 * QUEUE_NAMES.length * MONTH_SECONDS) / 20,
  secrets: SECRET_GROUPS.length,
  alarms: 17,
  dashboards: 1,
};
/** Lambda gives a whole core at this much memory. */
const GB_PER_CORE = 1769 / 1024;

const QUIET = { timeZone: 'UTC', quietHours: { start: '11:00', end: '12:10' } };
const DIGEST = { timeZone: 'UTC', digest: '12:10' };

/** The bill for a million pushes. Held ones are each sent later in a summary of their own, which is the dearest case. */
async function millionPushes(audience, options, atMost) {
  const { used } = await runWorkload({ devices: 10_000, ...options });
  // In a process of its own, since this one's time and chance are simulated.
  const args = [`${import.meta.dirname}/fan-out-cpu.ts`, JSON.stringify({ subjects: options.subjects })];
  // A held push goes through the functions twice. The first time, without sending, is counted as dear as the second.
  const passes = options.preferences ? 2 : 1;
  const gbSeconds = passes * Number(execFileSync(process.execPath, args)) * GB_PER_CORE;
  const usages = [used, { gbSeconds }].map((usage) => [usage, 100]);
  return bill(`dollars per million pushes, to ${audience}`, usages, atMost);
}

export async function* measure() {
  const ordinary = await millionPushes('an audience of 10,000', {}, 0.15);
  yield ordinary;
  yield await millionPushes("10,000 subjects' devices", { subjects: { badge: false } }, 0.15);
  yield await millionPushes("10,000 subjects' devices, with badges", { subjects: { badge: true } }, 0.3);
  for (const [what, preferences] of Object.entries({ 'in quiet hours': QUIET, 'for a digest': DIGEST })) {
    const { value, detail } = await millionPushes(what, { preferences });
    const figure = `a million pushes that are held ${what} and then sent, against ordinary ones`;
    yield { figure, value: value / ordinary.value, atMost: 2, detail: `${value.toFixed(3)} dollars: ${detail}` };
  }

  const idle = [
    [STANDING, 1],
    [(await runSweep()).used, MONTH_SECONDS / SWEEP_INTERVAL_SECONDS],
  ];
  yield bill('dollars a month, idle', idle);
  for (const [changes, callbacks, atMost, highVolume] of [
    [1e6, 200, 24],
    [1e8, 4000, 700],
    [1e8, 4000, undefined, true],
  ]) {
    const perSecond = changes / MONTH_SECONDS;
    const month = await runWorkload({ callbacks, perSecond, topics: 20, devices: 3, maxConcurrency: 5, highVolume });
    const pushes = ((month.pushes * changes) / callbacks / 1e6).toFixed(0);
    const figure = `dollars a month for ${changes / 1e6} million changes, which make ${pushes} million pushes`;
    // Each execution environment that is in use reads its secret again when its cache has aged.
    const secretCalls = (month.environmentsWithSecrets() * MONTH_SECONDS) / SECRET_CACHE_SECONDS;
    const usages = [...idle, [{ metrics: 8, secretCalls }, 1], [month.used, changes / callbacks]];
    yield bill(figure + (highVolume ? ', with highVolume' : ''), usages, atMost);
  }
}
