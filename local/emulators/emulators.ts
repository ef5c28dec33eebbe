import { once } from 'node:events';
import { extname } from 'node:path';
import { MessageChannel, Worker } from 'node:worker_threads';
import type { Commands, Endpoints, QueuedMessage } from './worker.ts';

/** SQS and S3 (fauxqs) and DynamoDB (dynalite), on free loopback ports. */
export interface Emulators {
  endpoints: Endpoints;
  /** Rejects if they stop by themselves. */
  failure: Promise<never>;
  inspect(queueNames: string[]): Promise<QueuedMessage[]>;
  /** Sets the emulators' clock this far ahead of the wall clock. */
  setClockOffset(ms: number): Promise<void>;
  stop(): Promise<void>;
}

export function needNode24(): void {
  if (Number.parseInt(process.versions.node, 10) >= 24) return;
  throw new Error(
    `graphpush/testing needs Node 24, and this is ${process.version}. "npm install -D node@24" gives it to your npm scripts and to "npx node".`,
  );
}

/** Starts the emulators in a worker thread. Without a folder, they keep their data in memory. */
export async function startEmulators(dataDir?: string): Promise<Emulators> {
  needNode24();
  const script = new URL(`worker${extname(import.meta.filename)}`, import.meta.url);
  const worker = new Worker(script, { workerData: { dataDir }, env: {}, execArgv: ['--no-warnings'] });
  const failure = new Promise<never>((_resolve, reject) => worker.on('error', reject));

  async function call<Name extends keyof Commands>(
    name: Name,
    ...[argument]: Parameters<Commands[Name]>
  ): Promise<Awaited<ReturnType<Commands[Name]>>> {
    const { port1, port2: reply } = new MessageChannel();
    worker.postMessage({ name, argument, reply }, [reply]);
    const [result] = await Promise.race([once(port1, 'message'), failure]).finally(() => port1.close());
    return result;
  }

  return {
    endpoints: await call('endpoints'),
    failure,
    inspect: (queueNames) => call('inspect', queueNames),
    setClockOffset: (ms) => call('setClockOffset', ms),
    async stop() {
      await call('stop').finally(() => worker.terminate());
    },
  };
}
