import { RETENTION_DAYS } from '../../shared/wiring.ts';

/** US dollars per unit, in us-east-1. */
const PRICES = {
  DynamoDB: { writeUnits: 0.625e-6, readUnits: 0.125e-6, storedBytes: ((0.25 + 0.2) * RETENTION_DAYS) / 30 / 2 ** 30 },
  SQS: { sqsRequests: 0.5e-6, emptyPolls: 0.4e-6 },
  Lambda: { invocations: 0.2e-6, gbSeconds: 0.0000133334 },
  'API Gateway': { frames: 1e-6, connectionMinutes: 0.25e-6 },
  other: {
    logBytes: 0.5 / 2 ** 30,
    s3Requests: 5e-6,
    secrets: 0.4,
    secretCalls: 5e-6,
    alarms: 0.1,
    dashboards: 3,
    metrics: 0.3,
  },
};

/** Takes pairs of what was used and how many times. */
export function bill(figure, usages, atMost = undefined) {
  const amountOf = (unit) => usages.reduce((sum, [used, times]) => sum + (used[unit] ?? 0) * times, 0);
  const costOf = (prices) => Object.entries(prices).reduce((sum, [unit, price]) => sum + amountOf(unit) * price, 0);
  const costs = Object.entries(PRICES).map(([service, prices]) => [service, costOf(prices)]);
  const detail = costs
    .filter(([, cost]) => cost !== 0)
    .map(([service, cost]) => `${service} ${Number(cost.toPrecision(3))}`)
    .join(', ');
  return { figure, value: costs.reduce((sum, [, cost]) => sum + cost, 0), atMost, detail };
}
