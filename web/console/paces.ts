// How often the console's live parts load again, while someone uses it and while it is only left open. The second keeps
// each page below a cent an hour on AWS, which the benchmark "idle" checks.
export const PACES = {
  changes: { everyMs: 1500, idleMs: 12_000 },
  batch: { everyMs: 1500, idleMs: 12_000 },
  devices: { everyMs: 5000, idleMs: 30_000 },
  queues: { everyMs: 5000, idleMs: 30_000 },
  topics: { everyMs: 5000, idleMs: 180_000 },
} as const;
