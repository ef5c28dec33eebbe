// The thread that runs fauxqs and dynalite. It has its own globals, so its clock can be moved without affecting any
// other code.
import { subscribe } from 'node:diagnostics_channel';
import { join } from 'node:path';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import dynalite from 'dynalite';
import { startFauxqs } from 'fauxqs';
import { LOOPBACK, listen } from '../listen.ts';

export interface Endpoints {
  sqs: string;
  dynamodb: string;
}

/** A message in a queue, and when it can next be received. */
export interface QueuedMessage {
  queue: string;
  messageId: string;
  body: string;
  receives: number;
  visibleAt: number;
  /** Set while a consumer holds it. */
  receiptHandle?: string;
}

export type Commands = typeof commands;

const { dataDir } = workerData as { dataDir?: string };
const realNow = Date.now;

// fauxqs has no setting for its address, and would listen on every interface.
subscribe('fastify.initialization', (message) => {
  const { fastify } = message as { fastify: { listen(options: object): Promise<string> } };
  const listenAnywhere = fastify.listen.bind(fastify);
  fastify.listen = (options) => listenAnywhere({ ...options, host: LOOPBACK });
});

// dynalite throws when a client hangs up in mid-request.
process.on('uncaughtException', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'ECONNRESET') throw error;
});

const tables = dynalite({ path: dataDir && join(dataDir, 'dynamodb'), createTableMs: 0 });
const dynamodb = await listen(tables);
const queues = await startFauxqs({ port: 0, logger: false, init: {}, dataDir: dataDir && join(dataDir, 'sqs-s3') });

const commands = {
  endpoints: (): Endpoints => ({ sqs: `http://${LOOPBACK}:${queues.port}`, dynamodb }),

  setClockOffset(ms: number): void {
    Date.now = () => realNow() + ms;
  },

  /** All these queues' messages at one instant. */
  inspect(names: string[]): QueuedMessage[] {
    return names.flatMap((queue) => {
      const { ready = [], delayed = [], inflight = [] } = queues.inspectQueue(queue)?.messages ?? {};
      const waiting = [...ready, ...delayed].map((message) => ({
        message,
        visibilityDeadline: message.delayUntil ?? 0,
        receiptHandle: undefined,
      }));
      return [...waiting, ...inflight].map(({ message, visibilityDeadline, receiptHandle }) => ({
        queue,
        messageId: message.messageId,
        body: message.body,
        receives: message.approximateReceiveCount,
        visibleAt: visibilityDeadline,
        receiptHandle,
      }));
    });
  },

  async stop(): Promise<void> {
    const closed = new Promise((resolve) => tables.close(resolve));
    tables.closeAllConnections();
    await Promise.all([closed, queues.stop()]);
  },
};

parentPort?.on(
  'message',
  async ({ name, argument, reply }: { name: keyof Commands; argument: never; reply: MessagePort }) => {
    reply.postMessage(await commands[name](argument));
  },
);
