// Runs the simulation's jobs in a process for each core, and shows how far they have got.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';

const isTerminal = process.stderr.isTTY;
const REPORT_EVERY_MS = isTerminal ? 200 : 30_000;

/** Prints a line without mixing it with the progress. */
export function print(line) {
  if (isTerminal) process.stderr.write('\x1b[K');
  console.log(line);
}

function progressOf(what, total) {
  const start = performance.now();
  let reportedAt = start;
  let done = 0;
  return (peakMb) => {
    const now = performance.now();
    if (++done === total || now - reportedAt < REPORT_EVERY_MS) return;
    reportedAt = now;
    const minutesLeft = Math.ceil(((now - start) * (total - done)) / done / 60_000);
    const line = `${done} of ${total} ${what}, about ${minutesLeft} min left, ${Math.round(peakMb)} MB in a process`;
    process.stderr.write(isTerminal ? `\x1b[K${line}\r` : `${line}\n`);
  };
}

class Worker {
  #child = fork(new URL('jobs.ts', import.meta.url), { serialization: 'advanced' });
  #ended = new AbortController();

  constructor() {
    this.#child.on('exit', () => this.#ended.abort());
  }

  async run(job) {
    this.#child.send(job);
    const [reply] = await once(this.#child, 'message', { signal: this.#ended.signal }).catch(() => {
      throw new Error(`A process of the simulation ended during the job ${JSON.stringify(job)}`);
    });
    return reply;
  }

  stop() {
    this.#child.kill();
  }
}

export class Pool {
  #workers = [];

  constructor(size = availableParallelism()) {
    this.size = size;
  }

  /** Runs `jobOf(0)` to `jobOf(total - 1)`. Each is made only when it is due, and its result is not kept. */
  async each(what, total, jobOf, onResult) {
    const step = progressOf(what, total);
    let next = 0;
    while (this.#workers.length < Math.min(this.size, total)) this.#workers.push(new Worker());
    await Promise.all(
      this.#workers.map(async (worker) => {
        while (next < total) {
          const job = jobOf(next++);
          const { result, peakMb } = await worker.run(job);
          onResult(result, job);
          step(peakMb);
        }
      }),
    );
  }

  [Symbol.dispose]() {
    for (const worker of this.#workers) worker.stop();
  }
}
