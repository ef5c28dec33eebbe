// Modelled: counted units at list prices, without free tiers or data transfer.
import { execFileSync } from 'node:child_process';
import { SWEEP_INTERVAL_SECONDS } from '../../shared/messaging/durable/schema.ts';
import { QUEUE_NAMES, RETENTION_DAYS, SECRET_GROUPS } from '../../shared/wiring.ts';
import { runSweep, runWorkload } from './workload.ts';

const MONTH_SECONDS = 30 * 86_400;
/** US dollars per unit, in us-east-1. */
const PRICES = {
  DynamoDB: { writeUnits: 0.625e-6, readUnits: 0.125e-6, storedBytes: ((0.25 + 0.2) * RETENTION_DAYS) / 30 / 2 ** 30 },
  SQS: { sqsRequests: 0.5e-6, emptyPolls: 0.4e-6 },
  Lambda: { invocations: 0.2e-6, gbSeconds: 0.0000133334 },
  other: { logBytes: 0.5 / 2 ** 30, s3Requests: 5e-6, secrets: 0.4, alarms: 0.1, dashboards: 3, metrics: 0.3 },
};
/** Five pollers a queue, each asking every 20 s. */
const STANDING = {
  emptyPolls: (5 * QUEUE_NAMES.length * MONTH_SECONDS) / 20,
  secrets: SECRET_GROUPS.length,
  alarms: 17,
  dashboards: 1,
};
/** Lambda gives a whole core at this much memory. */
const GB_PER_CORE = 1769 / 1024;

/** Takes pairs of what was used and how many times. */
function bill(figure, usages, atMost = undefined) {
  const amountOf = (unit) => usages.reduce((sum, [used, times]) => sum + (used[unit] ?? 0) * times, 0);
  const costOf = (prices) => Object.entries(prices).reduce((sum, [unit, price]) => sum + amountOf(unit) * price, 0);
  const costs = Object.entries(PRICES).map(([service, prices]) => [service, costOf(prices)]);
  const detail = costs.map(([service, cost]) => `${service} ${Number(cost.toPrecision(3))}`).join(', ');
  return { figure, value: costs.reduce((sum, [, cost]) => sum + cost, 0), atMost, detail };
}

export async function* measure() {
  for (const [audience, subjects, atMost] of [
    ['an audience of 10,000', undefined, 0.15],
    ["10,000 subjects' devices", { badge: false }, 0.15],
    ["10,000 subjects' devices, with badges", { badge: true }, 0.3],
  ]) {
    const { used } = await runWorkload({ devices: 10_000, subjects });
    // In a process of its own, since this one's time and chance are simulated.
    const args = [`${import.meta.dirname}/fan-out-cpu.ts`, JSON.stringify({ subjects })];
    const gbSeconds = Number(execFileSync(process.execPath, args)) * GB_PER_CORE;
    yield bill(
      `dollars per million pushes, to ${audience}`,
      [
        [used, 100],
        [{ gbSeconds }, 100],
      ],
      atMost,
    );
  }

  const idle = [
    [STANDING, 1],
    [(await runSweep()).used, MONTH_SECONDS / SWEEP_INTERVAL_SECONDS],
  ];
  yield bill('dollars a month, idle', idle);
  for (const [changes, callbacks] of [
    [1e6, 200],
    [1e8, 4000],
  ]) {
    const month = await runWorkload({
      callbacks,
      perSecond: changes / MONTH_SECONDS,
      topics: 20,
      devices: 3,
      maxConcurrency: 5,
    });
    const pushes = ((month.pushes * changes) / callbacks / 1e6).toFixed(0);
    const figure = `dollars a month for ${changes / 1e6} million changes, which make ${pushes} million pushes`;
    yield bill(figure, [...idle, [{ metrics: 8 }, 1], [month.used, changes / callbacks]]);
  }
}
