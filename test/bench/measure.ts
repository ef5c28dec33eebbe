import { fork } from 'node:child_process';
import { once } from 'node:events';

export const quantile = (values, q) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * q) - 1];
export const median = (values) => quantile(values, 0.5);

/** The CPU time of all this process's threads, in microseconds. */
async function cpuOf(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return user + system;
}

/** Runs the contestants in turn, so that they share the machine's moods. Gives each one's median, after a warm-up. */
export async function compare(contestants, { rounds = 9, warmUps = 2, cost = cpuOf } = {}) {
  const samples = Object.fromEntries(Object.keys(contestants).map((name) => [name, []]));
  for (let round = -warmUps; round < rounds; round++) {
    for (const [name, work] of Object.entries(contestants)) {
      const spent = await cost(work);
      if (round >= 0) samples[name].push(spent);
    }
  }
  return Object.fromEntries(Object.entries(samples).map(([name, values]) => [name, median(values)]));
}

export const repeat = (times, work) => async () => {
  for (let n = 0; n < times; n++) await work();
};

/** Starts a script in a process of its own, so that its CPU is not counted, and gives the first thing that it sends. */
export async function inChildProcess(script, ...args) {
  const child = fork(new URL(script, import.meta.url), args);
  const ended = new AbortController();
  child.on('close', () => ended.abort(`${script} has ended without an answer`));
  const [result] = await once(child, 'message', { signal: ended.signal });
  return { ...result, child, [Symbol.dispose]: () => child.kill() };
}

export const silent = { info() {}, warn() {}, error() {}, metric() {} };

/** Wall-clock milliseconds. */
export async function elapsed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The figure for two deployments' peaks of memory, of which the second had ten times the work. */
export function memoryGrowth(small, large) {
  const names = Object.keys(large.peakMb);
  return {
    figure: "the most that any function's peak memory grows",
    value: Math.max(...names.map((name) => large.peakMb[name] / small.peakMb[name])),
    atMost: 1.5,
    detail: `in MB: ${names.map((name) => `${name} ${small.peakMb[name].toFixed(0)} → ${large.peakMb[name].toFixed(0)}`).join(', ')}`,
  };
}
