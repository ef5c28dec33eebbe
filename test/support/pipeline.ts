import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DeleteMessageCommand, ReceiveMessageCommand, SendMessageCommand } from '@aws-sdk/client-sqs';
import { afterAll, afterEach, inject, onTestFinished } from 'vitest';
import { startPipeline } from '../../local/testing/index.ts';
import { createSqsClient } from '../../shared/messaging/sqs/client.ts';
import { iam, needsOf } from './iam.ts';

/** Long enough never to pass by itself during a test. */
export const WINDOW_MS = 600_000;

let ids = 410_000_000_100_000;

/** A Page that no other test uses. */
export function newPage() {
  const id = String(++ids);
  return { id, topic: `page:${id}` };
}

export const counts = (device) => device.inbox.map((push) => push.count);

export function scratchFolder() {
  const path = mkdtempSync(join(tmpdir(), 'graphpush-test-'));
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

/** The test kit's pipeline, with a record of its AWS calls and a way to fail them. Emulators do not enforce IAM, so
 * each call is checked against its function's role in the template. */
async function start(options = {}) {
  const calls = [];
  const faults = [];
  const denied = new Set();
  let isAllowed: (call: object) => boolean;
  const intercept = (call, send) => {
    calls.push(call);
    if (isAllowed && !isAllowed(call)) denied.add(JSON.stringify(needsOf(call)));
    const fault = faults.find(({ matches, times }) => times > 0 && matches(call));
    if (!fault) return send();
    fault.times--;
    return fault.act(send, call);
  };
  const pipeline = await startPipeline({ windowSeconds: WINDOW_MS / 1000, ...options, intercept });
  const { aws, resources } = pipeline.local.backend;
  const sqs = createSqsClient(aws.sqs);
  const stop = pipeline.stop.bind(pipeline);
  const template = pipeline.local.gateway ? 'streamTemplate' : 'template';
  isAllowed = iam(inject(resources.queues.relay1 ? 'fullTemplate' : template), resources);

  return Object.assign(pipeline, {
    calls,
    faults,
    async stop() {
      await stop();
      if (denied.size > 0) throw new Error(`The functions' roles on AWS would deny:\n${[...denied].join('\n')}`);
    },
    inject(matches, act = refuse, times = 1) {
      const fault = { matches, act, times };
      faults.push(fault);
      return fault;
    },
    enqueue: (queue, MessageBody) =>
      sqs.send(new SendMessageCommand({ QueueUrl: resources.queues[queue].queueUrl, MessageBody })),
    takeDeadLetters: (queue) => takeMessages(sqs, resources.queues[queue].deadLetterQueueUrl),
  });
}

/** One pipeline for a whole file. */
export async function sharedPipeline(options = {}) {
  let pipeline: Awaited<ReturnType<typeof start>>;
  afterAll(() => pipeline.stop());
  afterEach(() => {
    for (const list of [pipeline.faults, pipeline.calls, pipeline.log]) list.length = 0;
  });
  pipeline = await start(options);
  return pipeline;
}

export async function takeMessages(sqs, QueueUrl) {
  const taken = [];
  for (;;) {
    const { Messages = [] } = await sqs.send(new ReceiveMessageCommand({ QueueUrl, MessageAttributeNames: ['All'] }));
    if (Messages.length === 0) return taken;
    await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle: Messages[0].ReceiptHandle }));
    taken.push({ body: Messages[0].Body, reason: Messages[0].MessageAttributes?.reason.StringValue });
  }
}

export async function refuse() {
  throw new Error('injected fault');
}

/** The request takes effect, but its sender never learns so. */
export async function loseReply(send) {
  await send().catch(() => {});
  throw new Error('injected fault');
}

/** The first reply is lost, and the SDK sends the request again. */
export async function resend(send) {
  await send().catch(() => {});
  return send();
}

/** Requests to a pipeline with the body as it is given, which give the response whatever its status. */
export function rawRequests({ url, local }) {
  return (method, path, body = undefined, key = local.secrets.api.apiKey) =>
    fetch(url + path, { method, body, redirect: 'manual', headers: { authorization: `Bearer ${key}` } });
}

export async function subscribedTopics({ api }, { id }) {
  return (await api.list(`/devices/${id}/subscriptions`)).map(({ topic }) => topic);
}
