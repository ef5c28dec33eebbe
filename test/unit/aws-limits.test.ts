import { ClientRequest, createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { gatherBy } from '../../functions/aggregate/gather.ts';
import { emulatedAws } from '../../local/endpoint.ts';
import { toEvent } from '../../local/function-url.ts';
import { listen } from '../../local/listen.ts';
import { Table } from '../../shared/aws/table.ts';
import { signCallback } from '../../shared/callbacks/signature.ts';
import { sample } from '../../shared/samples/samples.ts';
import { FUNCTIONS, INSTALLATION_VARIABLE } from '../../shared/wiring.ts';

/** A stand-in for AWS that gives what `answer` resolves to. */
async function awsThat(answer) {
  const server = createServer(async (request, response) =>
    response.end(JSON.stringify(await answer(await json(request)))),
  );
  onTestFinished(() => server.close().closeAllConnections());
  return listen(server);
}

test('the wait for a connection does not count towards a timeout', async () => {
  let requests = 0;
  // Fifty at a time, these take longer than the 5 s in which the SDK wants a connection.
  const table = new Table('table', emulatedAws(await awsThat(() => ++requests && sleep(1000, {}))));
  const read = (n) => table.get({ pk: String(n), sk: 'item' });
  await read(0);
  const destroy = vi.spyOn(ClientRequest.prototype, 'destroy');
  onTestFinished(() => destroy.mockRestore());
  await Promise.all(Array.from({ length: 400 }, (_, n) => read(n)));
  expect([requests, destroy.mock.calls.length]).toEqual([401, 0]);
});

test("an invocation's topics take turns", async () => {
  const running = new Set();
  const counts = [];
  async function work(key, items) {
    counts.push(running.add(key).size);
    await new Promise(setImmediate);
    running.delete(key);
    return items.map(async () => {});
  }
  await Promise.all(Array.from({ length: 10 }, (_, n) => n).map(gatherBy(String, work, 3)));
  expect([counts.length, Math.max(...counts)]).toEqual([10, 3]);
});

test('the deployed webhook sends again when SQS hangs, before Lambda would stop it', async () => {
  let sends = 0;
  const endpoint = await awsThat(({ SecretId, Entries }) => {
    if (SecretId) return { SecretString: '{"appSecrets":["secret"]}' };
    return ++sends === 1 ? new Promise(() => {}) : { Successful: Entries };
  });
  const resources = { bucketName: 'bucket', queues: { changes: { queueUrl: 'changes' } } };
  const installation = JSON.stringify({ stackName: 'Test', resources, secretArns: { meta: 'meta' } });
  const env = { [INSTALLATION_VARIABLE]: installation, AWS_ENDPOINT_URL: endpoint, AWS_REGION: 'us-east-1' };
  for (const [name, value] of Object.entries({ ...env, POWERTOOLS_METRICS_DISABLED: 'true' })) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());

  const { handler } = await import('../../functions/webhook/index.ts');
  const { body } = sample('page.comment');
  const headers = { host: 'test', 'x-hub-signature-256': signCallback(body, 'secret') };
  const stopped = sleep(FUNCTIONS.webhook.timeoutSeconds * 1000, 'stopped', { ref: false });
  const reply = handler(toEvent({ method: 'POST', url: '/webhook', headers }, Buffer.from(body)), {
    awsRequestId: '1',
  });
  expect(await Promise.race([reply, stopped])).toMatchObject({ statusCode: 200 });
});
